import { GL } from '../../../protocol/gl/constants.ts';
import { ELEMENTS, swapBytes } from '../../../protocol/gl/elements.ts';
import type { Method } from '../../../protocol/gl1/methods.ts';
import {
  type ImageLayout,
  imageLayout,
  PIXEL_STORE_NAMES,
  type PixelStore,
  pixelFormat,
  pixelStoreValue,
  TIGHT,
} from '../../../protocol/gl1/pixel-layout.ts';
import type { ClientState, Encoder } from '../client-state.ts';
import { convert, gather, NO_BYTES, rawBytes, ubytes } from '../data.ts';
import { send } from '../send.ts';
import { ShortArray } from '../short-array.ts';
import type { Data, Numbers } from '../types.ts';

/** Repacks the rows of a bitmap from their first bit on, most significant bit first. */
function alignBits(
  rows: Uint8Array,
  width: number,
  height: number,
  { firstBit, rowBytes }: ImageLayout,
  lsbFirst: boolean,
): Uint8Array {
  const stride = Math.ceil(width / 8);
  const aligned = new Uint8Array(stride * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0, bit = firstBit; x < width; x++, bit++) {
      const isSet = (rows[y * rowBytes + (bit >> 3)] >> (lsbFirst ? bit & 7 : 7 - (bit & 7))) & 1;
      aligned[y * stride + (x >> 3)] |= isSet << (7 - (x & 7));
    }
  }
  return aligned;
}

/** Lists the unpack modes, with their values, that make the image need more bytes than it would without them. */
function lengtheningModes(store: PixelStore, sizeUnder: (modes: PixelStore) => number): string[] {
  return Object.entries(GL).flatMap(([name, pname]) => {
    const [half, field] = PIXEL_STORE_NAMES.get(pname) ?? [];
    const isCause = field && half === 'unpack' && sizeUnder({ ...store, [field]: TIGHT[field] }) < sizeUnder(store);
    return isCause ? `${name} at ${store[field]}` : [];
  });
}

/**
 * Extracts an image from the data as the unpack state says (section 3.6.3). The result has no padding between its rows,
 * as on the wire.
 */
export function unpack(
  state: ClientState,
  method: Method,
  width: number,
  height: number,
  format: number,
  type: number,
  data: Data | null,
  allocate = (bytes: number): Uint8Array => new Uint8Array(bytes),
): Uint8Array | null {
  const { unpack: store, recorder } = state;
  const pixels = pixelFormat(format, type);
  if (data === null) return null;
  if (!pixels || width <= 0 || height <= 0) return NO_BYTES;
  const layout = imageLayout(width, height, pixels, store);
  const bytes = rawBytes(state, method, 'the image', data, pixels.element, layout.start, layout.size);
  if (bytes instanceof ShortArray) {
    const sizeUnder = (modes: PixelStore): number => imageLayout(width, height, pixels, modes).size;
    // If the array would be long enough without the unpack modes, the message names the modes that make the image
    // longer.
    if (bytes.had >= sizeUnder(TIGHT)) bytes.message += `, with ${lengtheningModes(store, sizeUnder).join(', ')}`;
    return bytes;
  }
  // Overlapping rows could make an image of any size from a small array.
  if (height * layout.rowBytes > Math.max(bytes.length, recorder.maxBatch)) return NO_BYTES;
  const rows = gather(allocate(height * layout.rowBytes), bytes, layout.rowBytes, layout.stride);
  if (pixels.isBitmap)
    return layout.firstBit > 0 || store.lsbFirst ? alignBits(rows, width, height, layout, store.lsbFirst) : rows;
  if (store.swapBytes) swapBytes(rows, pixels.element.bytes);
  return rows;
}

/** Encodes the commands whose last arguments are a format, a type and pixels. */
const sendImage: Encoder = (state, method, ...args: unknown[]) => {
  const named = (name: string): number =>
    (args[method.params.findIndex((param) => param.name === name)] as number | undefined) ?? 1;
  const [format, type, data] = args.slice(-3) as [number, number, Data | null];
  // A proxy reads no pixels (section 3.8.3).
  const isProxy = named('target') >= GL.PROXY_TEXTURE_1D;
  send(state, method, [
    ...args.slice(0, -1),
    unpack(state, method, named('width'), named('height'), format, type, isProxy ? null : data, (bytes) =>
      state.recorder.allocate(bytes),
    ),
  ]);
};

function unpackBitmap(
  state: ClientState,
  method: Method,
  width: number,
  height: number,
  bits: Numbers | null,
): Uint8Array | null {
  // Unlike a `void *`, a `GLubyte *` takes the elements of any typed array, and not its bytes.
  const data = bits === null || bits instanceof Uint8Array ? bits : ubytes(method, bits, bits.length);
  return unpack(state, method, width, height, GL.COLOR_INDEX, GL.BITMAP, data);
}

export const imageEncoders = {
  texImage1D: sendImage,
  texImage2D: sendImage,
  texSubImage1D: sendImage,
  texSubImage2D: sendImage,
  drawPixels: sendImage,

  bitmap(state, method, width: number, height: number, ...rest: unknown[]) {
    send(state, method, [
      width,
      height,
      ...rest.slice(0, -1),
      unpackBitmap(state, method, width, height, rest.at(-1) as Numbers | null),
    ]);
  },

  pixelMap(state, method, map: number, size: number, values: Numbers) {
    const element = ELEMENTS[method.element];
    send(state, method, [map, size, element.type, convert(method, values, element, size)]);
  },

  polygonStipple(state, method, mask: Numbers) {
    send(state, method, [unpackBitmap(state, method, 32, 32, mask)]);
  },

  pixelStore(state, method, pname: number, param: number) {
    const [half, field] = PIXEL_STORE_NAMES.get(pname) ?? [];
    const value = field && pixelStoreValue(field, param);
    if (half === 'unpack' && field && value !== undefined) state.unpack = { ...state.unpack, [field]: value };
    send(state, method, [pname, param]);
  },
} satisfies Record<string, Encoder>;
