import { expect, test } from 'vitest';
import { decodeHalf, encodeHalf } from '../../../../dist/server/api/webgl/pixels/small-floats.js';
import { context } from './context.ts';
import { attachRenderbuffer, bindFramebuffer, bindTexture, near, read, sample, viewTexture } from './support.ts';

const [U8, I8, U16, I16, U32, I32, F32] = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
].map(
  (Elements) =>
    (...values) =>
      new Elements(values),
);

const UPLOADS = [
  ['R8', 'RED', 'UNSIGNED_BYTE', U8(51), [0.2, 0, 0, 1]],
  ['RG8', 'RG', 'UNSIGNED_BYTE', U8(51, 102), [0.2, 0.4, 0, 1]],
  ['RGB8', 'RGB', 'UNSIGNED_BYTE', U8(51, 102, 153), [0.2, 0.4, 0.6, 1]],
  ['RGBA8', 'RGBA', 'UNSIGNED_BYTE', U8(51, 102, 153, 204), [0.2, 0.4, 0.6, 0.8]],
  ['LUMINANCE', 'LUMINANCE', 'UNSIGNED_BYTE', U8(51), [0.2, 0.2, 0.2, 1]],
  ['ALPHA', 'ALPHA', 'UNSIGNED_BYTE', U8(51), [0, 0, 0, 0.2]],
  ['LUMINANCE_ALPHA', 'LUMINANCE_ALPHA', 'UNSIGNED_BYTE', U8(51, 102), [0.2, 0.2, 0.2, 0.4]],
  ['SRGB8_ALPHA8', 'RGBA', 'UNSIGNED_BYTE', U8(188, 0, 255, 51), [0.503, 0, 1, 0.2]],
  ['RG8_SNORM', 'RG', 'BYTE', I8(-128, 64), [-1, 0.504, 0, 1]],
  ['RGB565', 'RGB', 'UNSIGNED_SHORT_5_6_5', U16(0b11111_010101_00001), [1, 21 / 63, 1 / 31, 1]],
  ['RGBA4', 'RGBA', 'UNSIGNED_SHORT_4_4_4_4', U16(0x369c), [0.2, 0.4, 0.6, 0.8]],
  ['RGB5_A1', 'RGBA', 'UNSIGNED_SHORT_5_5_5_1', U16(0b00001_11111_00000_1), [1 / 31, 1, 0, 1]],
  ['RGB5_A1', 'RGBA', 'UNSIGNED_BYTE', U8(255, 0, 0, 100), [1, 0, 0, 0]],
  ['RGB10_A2', 'RGBA', 'UNSIGNED_INT_2_10_10_10_REV', U32(2 ** 31 + (341 << 10) + 1023), [1, 1 / 3, 0, 2 / 3]],
  ['RG16F', 'RG', 'HALF_FLOAT', U16(0xc100, 0x3800), [-2.5, 0.5, 0, 1]],
  ['RGB16F', 'RGB', 'FLOAT', F32(2049, -3, 0.25), [2048, -3, 0.25, 1]],
  ['R32F', 'RED', 'FLOAT', F32(2049), [2049, 0, 0, 1]],
  ['RGB32F', 'RGB', 'FLOAT', F32(1, -2, 3), [1, -2, 3, 1]],
  ['RGBA32F', 'RGBA', 'FLOAT', F32(1, -2, 3, 4), [1, -2, 3, 4]],
  [
    'R11F_G11F_B10F',
    'RGB',
    'UNSIGNED_INT_10F_11F_11F_REV',
    U32(0x3e0 + (0x400 << 11) + (0x1c0 << 22)),
    [1.5, 2, 0.5, 1],
  ],
  ['RGB9_E5', 'RGB', 'UNSIGNED_INT_5_9_9_9_REV', U32(25 * 2 ** 27 + (3 << 18) + (2 << 9) + 1), [2, 4, 6, 1]],
  ['RGB9_E5', 'RGB', 'FLOAT', F32(1000, 3.1, -1), [1000, 4, 0, 1]],
  ['RGB8I', 'RGB_INTEGER', 'BYTE', I8(-128, 127, 3), [-128, 127, 3, 1]],
  ['RGBA8UI', 'RGBA_INTEGER', 'UNSIGNED_BYTE', U8(255, 2, 3, 4), [255, 2, 3, 4]],
  ['RG16I', 'RG_INTEGER', 'SHORT', I16(-30000, 7), [-30000, 7, 0, 1]],
  ['R32I', 'RED_INTEGER', 'INT', I32(-70000), [-70000, 0, 0, 1]],
  ['RG32UI', 'RG_INTEGER', 'UNSIGNED_INT', U32(2 ** 31, 5), [2 ** 31, 5, 0, 1]],
  ['RGB10_A2UI', 'RGBA_INTEGER', 'UNSIGNED_INT_2_10_10_10_REV', U32(2 ** 31 + (341 << 10) + 1023), [1023, 341, 0, 2]],
  ['DEPTH_COMPONENT16', 'DEPTH_COMPONENT', 'UNSIGNED_SHORT', U16(0x4000), [0.25, 0, 0, 1]],
  ['DEPTH_COMPONENT32F', 'DEPTH_COMPONENT', 'FLOAT', F32(0.75), [0.75, 0, 0, 1]],
  ['DEPTH24_STENCIL8', 'DEPTH_STENCIL', 'UNSIGNED_INT_24_8', U32(0x800000ff), [0.5, 0, 0, 1]],
] as const;

test('a shader sees what was uploaded, in every kind of format and type', () => {
  const gl = context();
  for (const [internal, format, type, pixels, expected] of UPLOADS) {
    bindTexture(gl);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl[internal], 1, 1, 0, gl[format], gl[type], pixels);
    const prefix = internal.endsWith('UI') ? 'u' : internal.endsWith('I') ? 'i' : '';
    expect(sample(gl, `${prefix}sampler2D`, 'texture(t, vec2(.5))'), `${internal} ${type}`).toEqual(near(expected));
  }
});

test("a colour buffer reads back in the implementation's own format as it was uploaded", () => {
  const gl = context();
  gl.getExtension('EXT_color_buffer_float');
  let checked = 0;
  for (const [internal, format, type, pixels] of UPLOADS) {
    const texture = bindTexture(gl);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl[internal], 1, 1, 0, gl[format], gl[type], pixels);
    viewTexture(gl, texture);
    if (gl.checkFramebufferStatus(gl.FRAMEBUFFER) !== gl.FRAMEBUFFER_COMPLETE || internal === 'RGB5_A1') continue;
    if (gl.getParameter(gl.IMPLEMENTATION_COLOR_READ_TYPE) !== gl[type]) continue;
    const copy = pixels.map(() => 0);
    gl.readPixels(0, 0, 1, 1, gl[format], gl[type], copy);
    expect(copy, internal).toEqual(pixels);
    checked++;
  }
  expect(checked).toBeGreaterThan(12);
});

test('every half float that is a number encodes to its own bits', () => {
  const all = Array.from({ length: 1 << 16 }, (_, bits) => bits).filter((bits) => decodeHalf(bits));
  expect(all.filter((bits) => encodeHalf(decodeHalf(bits)) !== bits)).toEqual([]);
  expect([1, 2 ** -24, 65504, 1e9].map(encodeHalf)).toEqual([0x3c00, 1, 0x7bff, 0x7c00]);
});

const RED_TO_BLUE = [0x00, 0xf8, 0x1f, 0x00];
const BLUE_TO_RED = [0x1f, 0x00, 0x00, 0xf8];
/** Each row of the block has the codes 0, 1, 2 and 3. */
const CODES = Array(4).fill(0b11_10_01_00);
/** The first row has the codes 0, 1, 2 and 7. */
const ramp = (first, second) => [first, second, 0b10_001_000, 0b111_0, 0, 0, 0, 0];

test.each([
  ['RGB_S3TC_DXT1', [...RED_TO_BLUE, ...CODES], 2, [2 / 3, 0, 1 / 3, 1]],
  ['RGB_S3TC_DXT1', [...BLUE_TO_RED, ...CODES], 3, [0, 0, 0, 1]],
  ['RGBA_S3TC_DXT1', [...BLUE_TO_RED, ...CODES], 3, [0, 0, 0, 0]],
  ['SRGB_S3TC_DXT1', [...BLUE_TO_RED, ...CODES], 2, [0.214, 0, 0.214, 1]],
  ['RGBA_S3TC_DXT3', [0, 0x30, 0, 0, 0, 0, 0, 0, ...BLUE_TO_RED, ...CODES], 3, [2 / 3, 0, 1 / 3, 0.2]],
  ['RGBA_S3TC_DXT5', [...ramp(255, 0), ...RED_TO_BLUE, ...CODES], 2, [2 / 3, 0, 1 / 3, 6 / 7]],
  ['RED_RGTC1', ramp(0, 51), 3, [1, 0, 0, 1]],
  ['SIGNED_RED_GREEN_RGTC2', [...ramp(127, 0x81), ...ramp(0x80, 0)], 2, [5 / 7, -0.8, 0, 1]],
])('COMPRESSED_%s is decoded', (name, block, x, expected) => {
  const gl = context();
  const format = ['WEBGL_compressed_texture_s3tc', 'WEBGL_compressed_texture_s3tc_srgb', 'EXT_texture_compression_rgtc']
    .map((extension) => gl.getExtension(extension)[`COMPRESSED_${name}_EXT`])
    .find(Boolean);
  bindTexture(gl);
  gl.compressedTexImage2D(gl.TEXTURE_2D, 0, format, 8, 8, 0, new Uint8Array(4 * block.length));
  gl.compressedTexSubImage2D(gl.TEXTURE_2D, 0, 4, 4, 4, 4, format, U8(...block));
  expect(sample(gl, 'sampler2D', `texelFetch(t, ivec2(${4 + x}, 4), 0)`)).toEqual(near(expected));
});

test('clears keep floats and integers exact, and encode sRGB', () => {
  const gl = context();
  gl.getExtension('EXT_color_buffer_float');
  bindFramebuffer(gl);
  for (const [internal, method, format, type, values] of [
    ['RGBA32F', 'clearBufferfv', 'RGBA', 'FLOAT', F32(-1e30, 0.1, 7, 2)],
    ['RGBA32I', 'clearBufferiv', 'RGBA_INTEGER', 'INT', I32(-(2 ** 31), 2 ** 31 - 1, 0, -1)],
    ['RGBA32UI', 'clearBufferuiv', 'RGBA_INTEGER', 'UNSIGNED_INT', U32(2 ** 32 - 1, 2 ** 24 + 1, 0, 1)],
  ]) {
    attachRenderbuffer(gl, gl.COLOR_ATTACHMENT0, gl[internal]);
    gl[method](gl.COLOR, 0, values);
    const copy = values.map(() => 0);
    gl.readPixels(3, 3, 1, 1, gl[format], gl[type], copy);
    expect(copy).toEqual(values);
  }
  attachRenderbuffer(gl, gl.COLOR_ATTACHMENT0, gl.SRGB8_ALPHA8);
  gl.clearBufferfv(gl.COLOR, 0, [0.5, 0, 2, 0.2]);
  expect(read(gl)).toEqual([188, 0, 255, 51]);
});
