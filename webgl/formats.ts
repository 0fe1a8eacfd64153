// The formats of images, and the formats and types in which their pixels may be given (OpenGL ES 3.0, tables 3.2 to
// 3.13).
import type { ConstantName } from '../protocol/webgl/constants.ts';
import { enums, GL } from '../protocol/webgl/constants.ts';

export type ComponentKind = 'unorm' | 'snorm' | 'float' | 'int' | 'uint';

export interface Format {
  /**
   * The name of the format's constant. Formats without a constant have names such as LUMINANCE8, ALPHA16F and
   * LUMINANCE_ALPHA32F.
   */
  readonly name: string;
  /** Its constant, or 0. */
  readonly id: number;
  /** The `format` of its uploads: RGBA, RG_INTEGER, LUMINANCE, DEPTH_STENCIL and so on. */
  readonly base: number;
  /** The `type`s of its uploads. */
  readonly types: readonly number[];
  readonly kind: ComponentKind;
  /** The bits of red, green, blue, alpha, depth and stencil. Luminance counts as red. */
  readonly bits: readonly number[];
  readonly isSrgb: boolean;
  /** The size of 4 by 4 texels if it is compressed, and otherwise 0. */
  readonly blockBytes: number;
}

export const DEPTH_BITS = 4;
export const STENCIL_BITS = 5;

const formats: Record<string, Format> = {};

function add(name: string, base: string, kind: ComponentKind, bits: number[], types: string, blockBytes = 0): void {
  formats[name] = {
    name,
    id: GL[name as ConstantName] ?? 0,
    base: GL[base as ConstantName] ?? 0,
    types: types ? enums(types) : [],
    kind,
    bits: Array.from({ length: 6 }, (_, i) => bits[i] ?? 0),
    isSrgb: name.includes('SRGB'),
    blockBytes,
  };
}

const SIZES: [suffix: string, kind: ComponentKind, types: string][] = [
  ['8', 'unorm', 'UNSIGNED_BYTE'],
  ['16F', 'float', 'HALF_FLOAT FLOAT'],
  ['32F', 'float', 'FLOAT'],
  ['8_SNORM', 'snorm', 'BYTE'],
  ['8UI', 'uint', 'UNSIGNED_BYTE'],
  ['8I', 'int', 'BYTE'],
  ['16UI', 'uint', 'UNSIGNED_SHORT'],
  ['16I', 'int', 'SHORT'],
  ['32UI', 'uint', 'UNSIGNED_INT'],
  ['32I', 'int', 'INT'],
];

for (const [i, [suffix, kind, types]] of SIZES.entries()) {
  const size = Number.parseInt(suffix, 10);
  for (const channels of ['R', 'RG', 'RGB', 'RGBA']) {
    const base = (channels === 'R' ? 'RED' : channels) + (kind.endsWith('int') ? '_INTEGER' : '');
    add(channels + suffix, base, kind, Array(channels.length).fill(size), types);
  }
  if (i < 3)
    for (const base of ['LUMINANCE', 'ALPHA', 'LUMINANCE_ALPHA'])
      add(base + suffix, base, kind, [base === 'ALPHA' ? 0 : size, 0, 0, base === 'LUMINANCE' ? 0 : size], types);
}
add('SRGB8', 'RGB', 'unorm', [8, 8, 8], 'UNSIGNED_BYTE');
add('SRGB8_ALPHA8', 'RGBA', 'unorm', [8, 8, 8, 8], 'UNSIGNED_BYTE');
add('RGB565', 'RGB', 'unorm', [5, 6, 5], 'UNSIGNED_BYTE UNSIGNED_SHORT_5_6_5');
add('RGBA4', 'RGBA', 'unorm', [4, 4, 4, 4], 'UNSIGNED_BYTE UNSIGNED_SHORT_4_4_4_4');
add('RGB5_A1', 'RGBA', 'unorm', [5, 5, 5, 1], 'UNSIGNED_BYTE UNSIGNED_SHORT_5_5_5_1 UNSIGNED_INT_2_10_10_10_REV');
add('RGB10_A2', 'RGBA', 'unorm', [10, 10, 10, 2], 'UNSIGNED_INT_2_10_10_10_REV');
add('RGB10_A2UI', 'RGBA_INTEGER', 'uint', [10, 10, 10, 2], 'UNSIGNED_INT_2_10_10_10_REV');
add('R11F_G11F_B10F', 'RGB', 'float', [11, 11, 10], 'UNSIGNED_INT_10F_11F_11F_REV HALF_FLOAT FLOAT');
add('RGB9_E5', 'RGB', 'float', [9, 9, 9], 'UNSIGNED_INT_5_9_9_9_REV HALF_FLOAT FLOAT');
add('DEPTH_COMPONENT16', 'DEPTH_COMPONENT', 'unorm', [0, 0, 0, 0, 16], 'UNSIGNED_SHORT UNSIGNED_INT');
add('DEPTH_COMPONENT24', 'DEPTH_COMPONENT', 'unorm', [0, 0, 0, 0, 24], 'UNSIGNED_INT');
add('DEPTH_COMPONENT32F', 'DEPTH_COMPONENT', 'float', [0, 0, 0, 0, 32], 'FLOAT');
add('DEPTH24_STENCIL8', 'DEPTH_STENCIL', 'unorm', [0, 0, 0, 0, 24, 8], 'UNSIGNED_INT_24_8');
add('DEPTH32F_STENCIL8', 'DEPTH_STENCIL', 'float', [0, 0, 0, 0, 32, 8], 'FLOAT_32_UNSIGNED_INT_24_8_REV');
add('STENCIL_INDEX8', '', 'uint', [0, 0, 0, 0, 0, 8], '');
for (const name of Object.keys(GL).filter((key) => /^COMPRESSED_.*_EXT$/.test(key))) {
  const base = /RGBA|ALPHA/.test(name) ? 'RGBA' : /RGB/.test(name) ? 'RGB' : /GREEN/.test(name) ? 'RG' : 'RED';
  const bits = Array(base === 'RED' ? 1 : base.length).fill(8);
  add(name, base, name.includes('SIGNED') ? 'snorm' : 'unorm', bits, '', /DXT1|RGTC1/.test(name) ? 8 : 16);
}

/** All the formats by name. */
export const FORMATS: Readonly<Record<string, Format>> = formats;

/** The formats that have a constant, by that constant. */
export const SIZED_FORMATS: ReadonlyMap<number, Format> = new Map(
  Object.values(formats).flatMap((format) => (format.id ? [[format.id, format]] : [])),
);

export const isInteger = ({ kind }: Format): boolean => kind === 'int' || kind === 'uint';
export const isColor = ({ bits }: Format): boolean => bits[DEPTH_BITS] + bits[STENCIL_BITS] === 0;

/** The GL type of the values that a shader writes to the format or samples from it: FLOAT, INT or UNSIGNED_INT. */
export const shaderTypeOf = ({ kind }: Format): number =>
  kind === 'int' ? GL.INT : kind === 'uint' ? GL.UNSIGNED_INT : GL.FLOAT;
