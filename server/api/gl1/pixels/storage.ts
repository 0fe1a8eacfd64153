// Pixel storage modes (sections 3.6.1 and 4.3.2). The client applies the unpack modes itself, so the server keeps those
// only to answer queries.
import { enumName } from '../../../../protocol/gl/names.ts';
import {
  FORMAT_CHANNELS,
  PIXEL_STORE_NAMES,
  type PixelFormat,
  pixelFormat,
  pixelStoreValue,
} from '../../../../protocol/gl1/pixel-layout.ts';
import type { Handlers } from '../commands/handler.ts';
import { invalidEnum, invalidValue, lookUp } from '../errors.ts';

export function requirePixelFormat(format: number, type: number): PixelFormat {
  lookUp('pixel format', format, FORMAT_CHANNELS);
  const pixels = pixelFormat(format, type);
  if (!pixels) throw invalidEnum(`type for ${enumName(format)} pixels`, type);
  return pixels;
}

export const pixelStoreHandlers = {
  pixelStore({ state }, pname, param) {
    const [half, field] = lookUp('storage mode', pname, PIXEL_STORE_NAMES);
    const value = pixelStoreValue(field, param);
    if (value === undefined) {
      throw invalidValue(
        `${enumName(pname)} must be ${field === 'alignment' ? '1, 2, 4 or 8' : 'from 0 to 2^31 - 1'}, not ${param}`,
      );
    }
    state[half] = { ...state[half], [field]: value };
  },
} satisfies Handlers;
