import { PIXEL_STORE_NAMES, pixelStoreValue } from '../protocol/pixel-layout.ts';
import type { Encoder } from './caller.ts';
import { send } from './send.ts';

export const imageEncoders = {
  pixelStore(caller, method, pname: number, param: number) {
    const [half, field] = PIXEL_STORE_NAMES.get(pname) ?? [];
    const value = field && pixelStoreValue(field, param);
    if (half === 'unpack' && field && value !== undefined) caller.unpack = { ...caller.unpack, [field]: value };
    send(caller, method, [pname, param]);
  },
} satisfies Record<string, Encoder>;
