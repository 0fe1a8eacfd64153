// Which formats a context has, given its version and extensions, and what it can do with each.
import { enumName, enums, GL } from '../protocol/webgl/constants.ts';
import { checkEnum, invalidEnum, invalidOperation, invalidValue } from './errors.ts';
import type { ExtensionName } from './extensions.ts';
import type { Format } from './formats.ts';
import { FORMATS, isColor, isInteger, SIZED_FORMATS } from './formats.ts';
import { COMPONENTS, PIXEL_TYPES } from './pixel-layout.ts';
import type { State } from './state.ts';

const LEGACY_BASES = enums('ALPHA LUMINANCE LUMINANCE_ALPHA');
export const UNSIZED_BASES = [...LEGACY_BASES, GL.RGB, GL.RGBA];
const PACKED_16 = enums('UNSIGNED_SHORT_5_6_5 UNSIGNED_SHORT_4_4_4_4 UNSIGNED_SHORT_5_5_5_1');

/** The formats and types that each extension adds to WebGL 1. */
const ADDED: [ExtensionName, number[]][] = [
  ['EXT_sRGB', enums('SRGB SRGB_ALPHA_EXT')],
  ['OES_texture_float', [GL.FLOAT]],
  ['OES_texture_half_float', [GL.HALF_FLOAT_OES]],
  ['WEBGL_depth_texture', enums('DEPTH_COMPONENT DEPTH_STENCIL UNSIGNED_SHORT UNSIGNED_INT UNSIGNED_INT_24_8')],
];

const isAdded = (state: State, value: number): boolean =>
  ADDED.some(([extension, values]) => state.extensions[extension] && values.includes(value));

export const isPixelFormat = (state: State, format: number): boolean =>
  COMPONENTS.has(format) &&
  (state.version === 2
    ? format !== GL.SRGB && format !== GL.SRGB_ALPHA_EXT
    : UNSIZED_BASES.includes(format) || isAdded(state, format));

export const isPixelType = (state: State, type: number): boolean =>
  PIXEL_TYPES.has(type) &&
  (state.version === 2
    ? type !== GL.HALF_FLOAT_OES
    : type === GL.UNSIGNED_BYTE || PACKED_16.includes(type) || isAdded(state, type));

export function checkFormatAndType(state: State, format: number, type: number): void {
  if (!isPixelFormat(state, format)) throw invalidEnum('format', format);
  if (!isPixelType(state, type)) throw invalidEnum('type', type);
}

/** The format that an unsized internal format gets from the type of its pixels (OpenGL ES 3.0, table 3.3). */
export function unsizedFormat(state: State, base: number, type: number): Format | undefined {
  if (UNSIZED_BASES.includes(base)) {
    const packed = [FORMATS.RGB565, FORMATS.RGBA4, FORMATS.RGB5_A1][PACKED_16.indexOf(type)];
    if (packed) return packed.base === base ? packed : undefined;
    const floats = state.version === 2 ? {} : { [GL.FLOAT]: '32F', [GL.HALF_FLOAT_OES]: '16F' };
    return FORMATS[enumName(base) + { [GL.UNSIGNED_BYTE]: '8', ...floats }[type]];
  }
  const names: Record<string, string> = {
    [`${GL.SRGB},${GL.UNSIGNED_BYTE}`]: 'SRGB8',
    [`${GL.SRGB_ALPHA_EXT},${GL.UNSIGNED_BYTE}`]: 'SRGB8_ALPHA8',
    [`${GL.DEPTH_COMPONENT},${GL.UNSIGNED_SHORT}`]: 'DEPTH_COMPONENT16',
    [`${GL.DEPTH_COMPONENT},${GL.UNSIGNED_INT}`]: 'DEPTH_COMPONENT24',
    [`${GL.DEPTH_STENCIL},${GL.UNSIGNED_INT_24_8}`]: 'DEPTH24_STENCIL8',
  };
  return state.version === 2 ? undefined : FORMATS[names[`${base},${type}`]];
}

/** An uncompressed format that WebGL 2's textures may name. */
export function sizedFormat(state: State, internalFormat: number): Format | undefined {
  const format = SIZED_FORMATS.get(internalFormat);
  return state.version === 2 && format?.types.length ? format : undefined;
}

/** The format of the image that texImage2D or texImage3D makes. */
export function uploadFormat(state: State, internalFormat: number, format: number, type: number): Format {
  const sized = sizedFormat(state, internalFormat);
  const isKnown =
    sized || (state.version === 2 ? UNSIZED_BASES.includes(internalFormat) : isPixelFormat(state, internalFormat));
  if (!isKnown && !(state.version === 2 && [GL.DEPTH_COMPONENT, GL.DEPTH_STENCIL].includes(internalFormat)))
    throw invalidValue(`${enumName(internalFormat)} is not a valid internal format`);
  checkFormatAndType(state, format, type);
  const found = sized ?? unsizedFormat(state, internalFormat, type);
  if (found && (sized ? sized.base === format && sized.types.includes(type) : internalFormat === format)) return found;
  throw invalidOperation(`${[internalFormat, format, type].map(enumName).join(', ')} do not go together`);
}

export const extensionOfCompressed = ({ name }: Format): ExtensionName =>
  name.includes('RGTC')
    ? 'EXT_texture_compression_rgtc'
    : `WEBGL_compressed_texture_s3tc${name.includes('SRGB') ? '_srgb' : ''}`;

export const compressedFormats = (state: State): number[] =>
  Object.values(FORMATS)
    .filter((format) => format.blockBytes && state.extensions[extensionOfCompressed(format)])
    .map(({ id }) => id);

export function compressedFormat(state: State, internalFormat: number): Format {
  checkEnum('compressed format', internalFormat, compressedFormats(state));
  return SIZED_FORMATS.get(internalFormat) as Format;
}

/** Whether a colour format may be attached to a framebuffer. */
export function isRenderable({ version, extensions }: State, format: Format): boolean {
  const { kind, base, bits, name } = format;
  if (format.blockBytes || kind === 'snorm' || LEGACY_BASES.includes(base) || base === GL.RGB_INTEGER) return false;
  if (kind !== 'float') return name !== 'SRGB8';
  if (bits[0] === 16 && extensions.EXT_color_buffer_half_float && (version === 1 || base !== GL.RGB)) return true;
  if (version === 1) return bits[0] === 32 && extensions.WEBGL_color_buffer_float === true;
  return extensions.EXT_color_buffer_float === true && (base !== GL.RGB || bits[0] === 11);
}

export function isFilterable({ version, extensions }: State, format: Format): boolean {
  if (format.kind !== 'float') return !isInteger(format);
  if (format.bits[0] === 32) return extensions.OES_texture_float_linear === true;
  return version === 2 || extensions.OES_texture_half_float_linear === true;
}

const WEBGL1_RENDERBUFFERS = enums('RGBA4 RGB565 RGB5_A1 DEPTH_COMPONENT16 STENCIL_INDEX8 DEPTH_STENCIL');

export function renderbufferFormat(state: State, internalFormat: number): Format {
  const format = internalFormat === GL.DEPTH_STENCIL ? FORMATS.DEPTH24_STENCIL8 : SIZED_FORMATS.get(internalFormat);
  const isListed =
    state.version === 2 ||
    WEBGL1_RENDERBUFFERS.includes(internalFormat) ||
    enums('RGBA16F RGB16F RGBA32F').includes(internalFormat) ||
    (internalFormat === GL.SRGB8_ALPHA8 && state.extensions.EXT_sRGB);
  if (!format || !isListed || (isColor(format) && !isRenderable(state, format)))
    throw invalidEnum('renderbuffer format', internalFormat);
  return format;
}

/** IMPLEMENTATION_COLOR_READ_FORMAT and IMPLEMENTATION_COLOR_READ_TYPE. */
export function readFormatOf(state: State, format: Format): [format: number, type: number] {
  if (state.version === 2) return [format.base, format.types[0]];
  if (format.kind !== 'float') return [GL.RGBA, GL.UNSIGNED_BYTE];
  return [GL.RGBA, format.bits[0] === 16 && state.extensions.OES_texture_half_float ? GL.HALF_FLOAT_OES : GL.FLOAT];
}
