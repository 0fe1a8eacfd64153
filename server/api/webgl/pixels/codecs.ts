// Pixels as a program has them, by `format` and `type` (OpenGL ES 3.0, tables 3.4 to 3.9).
import { enums, GL } from '../../../../protocol/webgl/constants.ts';
import { COMPONENTS, pixelBytes } from '../../../../webgl/pixel-layout.ts';
import { clamp } from '../../../base/numbers.ts';
import { decodeHalf, decodeShared, decodeUnsigned, encodeHalf, encodeShared, encodeUnsigned } from './small-floats.ts';

/**
 * Converts between a program's pixels and four values for each: red, green, blue and alpha, or depth and stencil.
 * Luminance is red. The channels that the format lacks are left alone.
 */
export interface Codec {
  decode(view: DataView, start: number, count: number, values: Float64Array): void;
  encode(values: Float64Array, count: number, view: DataView, start: number): void;
}

interface Scalar {
  readonly bytes: number;
  /** The integer that stands for 1. It is absent for floats. */
  readonly highest?: number;
  readonly isSigned?: boolean;
  get(view: DataView, at: number): number;
  set(view: DataView, at: number, value: number): void;
}

const HALF: Scalar = {
  bytes: 2,
  get: (view, at) => decodeHalf(view.getUint16(at, true)),
  set: (view, at, value) => view.setUint16(at, encodeHalf(value), true),
};

const SCALARS: Readonly<Record<number, Scalar>> = {
  [GL.UNSIGNED_BYTE]: {
    bytes: 1,
    highest: 0xff,
    get: (view, at) => view.getUint8(at),
    set: (view, at, value) => view.setUint8(at, value),
  },
  [GL.BYTE]: {
    bytes: 1,
    highest: 0x7f,
    isSigned: true,
    get: (view, at) => view.getInt8(at),
    set: (view, at, value) => view.setInt8(at, value),
  },
  [GL.UNSIGNED_SHORT]: {
    bytes: 2,
    highest: 0xffff,
    get: (view, at) => view.getUint16(at, true),
    set: (view, at, value) => view.setUint16(at, value, true),
  },
  [GL.SHORT]: {
    bytes: 2,
    highest: 0x7fff,
    isSigned: true,
    get: (view, at) => view.getInt16(at, true),
    set: (view, at, value) => view.setInt16(at, value, true),
  },
  [GL.UNSIGNED_INT]: {
    bytes: 4,
    highest: 0xffffffff,
    get: (view, at) => view.getUint32(at, true),
    set: (view, at, value) => view.setUint32(at, value, true),
  },
  [GL.INT]: {
    bytes: 4,
    highest: 0x7fffffff,
    isSigned: true,
    get: (view, at) => view.getInt32(at, true),
    set: (view, at, value) => view.setInt32(at, value, true),
  },
  [GL.FLOAT]: {
    bytes: 4,
    get: (view, at) => view.getFloat32(at, true),
    set: (view, at, value) => view.setFloat32(at, value, true),
  },
  [GL.HALF_FLOAT]: HALF,
  [GL.HALF_FLOAT_OES]: HALF,
};

/** The position and the size in bits of each channel. */
const FIELDS: Readonly<Record<number, { readonly shifts: number[]; readonly sizes: number[] }>> = {
  [GL.UNSIGNED_SHORT_5_6_5]: { shifts: [11, 5, 0], sizes: [5, 6, 5] },
  [GL.UNSIGNED_SHORT_4_4_4_4]: { shifts: [12, 8, 4, 0], sizes: [4, 4, 4, 4] },
  [GL.UNSIGNED_SHORT_5_5_5_1]: { shifts: [11, 6, 1, 0], sizes: [5, 5, 5, 1] },
  [GL.UNSIGNED_INT_2_10_10_10_REV]: { shifts: [0, 10, 20, 30], sizes: [10, 10, 10, 2] },
  [GL.UNSIGNED_INT_10F_11F_11F_REV]: { shifts: [0, 11, 22], sizes: [11, 11, 10] },
  [GL.UNSIGNED_INT_24_8]: { shifts: [8, 0], sizes: [24, 8] },
};

const INTEGER_FORMATS = enums('RED_INTEGER RG_INTEGER RGB_INTEGER RGBA_INTEGER');

/** Which channel each of a pixel's values is. */
export function channelsOf(format: number): number[] {
  if (format === GL.ALPHA) return [3];
  return format === GL.LUMINANCE_ALPHA ? [0, 3] : [0, 1, 2, 3].slice(0, COMPONENTS.get(format));
}

function scalarCodec(format: number, { bytes, highest, isSigned, get, set }: Scalar): Codec {
  const channels = channelsOf(format);
  const step = bytes * channels.length;
  const scale = INTEGER_FORMATS.includes(format) ? undefined : highest;
  const lowest = isSigned ? -1 : 0;
  return {
    decode(view, start, count, values) {
      for (const [n, channel] of channels.entries()) {
        for (let i = 0, at = start + n * bytes; i < count; i++, at += step)
          values[4 * i + channel] = scale ? Math.max(get(view, at) / scale, lowest) : get(view, at);
      }
    },
    encode(values, count, view, start) {
      for (const [n, channel] of channels.entries()) {
        for (let i = 0, at = start + n * bytes; i < count; i++, at += step) {
          const value = values[4 * i + channel];
          set(view, at, scale ? Math.round(clamp(value, lowest) * scale) : value);
        }
      }
    },
  };
}

function packedCodec(format: number, type: number): Codec {
  const { shifts, sizes } = FIELDS[type];
  const { bytes, get, set } = SCALARS[pixelBytes(format, type) === 2 ? GL.UNSIGNED_SHORT : GL.UNSIGNED_INT];
  const masks = sizes.map((size) => 2 ** size - 1);
  const isFloat = type === GL.UNSIGNED_INT_10F_11F_11F_REV;
  const scales = masks.map((mask, channel) =>
    format === GL.RGBA_INTEGER || (format === GL.DEPTH_STENCIL && channel === 1) ? 1 : mask,
  );
  return {
    decode(view, start, count, values) {
      for (let i = 0; i < count; i++) {
        const word = get(view, start + i * bytes);
        for (let channel = 0; channel < sizes.length; channel++) {
          const field = (word >>> shifts[channel]) & masks[channel];
          values[4 * i + channel] = isFloat ? decodeUnsigned(field, sizes[channel] - 5) : field / scales[channel];
        }
      }
    },
    encode(values, count, view, start) {
      for (let i = 0; i < count; i++) {
        let word = 0;
        for (let channel = 0; channel < sizes.length; channel++) {
          const value = values[4 * i + channel];
          const field = isFloat
            ? encodeUnsigned(value, sizes[channel] - 5)
            : Math.round(clamp(value * scales[channel], 0, masks[channel]));
          word |= field << shifts[channel];
        }
        set(view, start + i * bytes, word);
      }
    },
  };
}

const SHARED_EXPONENT: Codec = {
  decode(view, start, count, values) {
    for (let i = 0; i < count; i++) decodeShared(view.getInt32(start + 4 * i, true), values, 4 * i);
  },
  encode(values, count, view, start) {
    for (let i = 0; i < count; i++) view.setInt32(start + 4 * i, encodeShared(values, 4 * i), true);
  },
};

/** The format and the type must go together. WebGL never transfers FLOAT_32_UNSIGNED_INT_24_8_REV. */
export function codecOf(format: number, type: number): Codec {
  if (type === GL.UNSIGNED_INT_5_9_9_9_REV) return SHARED_EXPONENT;
  return type in FIELDS ? packedCodec(format, type) : scalarCodec(format, SCALARS[type]);
}
