import { expect, test } from 'vitest';
import { GL } from '../../protocol/webgl/constants.ts';
import { sampledLevels } from '../../webgl/sampling.ts';
import { buffer, open, texture } from './loopback.ts';

const { TEXTURE_2D, RGBA, UNSIGNED_BYTE } = GL;

test.each([
  [1, 'RGBA RGBA UNSIGNED_SHORT_4_4_4_4', 'NO_ERROR'],
  [1, 'RGB RGBA UNSIGNED_BYTE', 'INVALID_OPERATION'],
  [1, 'RGBA RGBA FLOAT', 'INVALID_ENUM'],
  [1, 'RGBA8 RGBA UNSIGNED_BYTE', 'INVALID_VALUE'],
  [1, 'LUMINANCE LUMINANCE FLOAT', 'NO_ERROR', 'OES_texture_float'],
  [1, 'DEPTH_STENCIL DEPTH_STENCIL UNSIGNED_INT_24_8', 'NO_ERROR', 'WEBGL_depth_texture'],
  [2, 'RGBA RGBA FLOAT', 'INVALID_OPERATION'],
  [2, 'RGB9_E5 RGB HALF_FLOAT', 'NO_ERROR'],
  [2, 'RG16UI RG UNSIGNED_SHORT', 'INVALID_OPERATION'],
  [2, 'RGBA16F RGBA HALF_FLOAT_OES', 'INVALID_ENUM'],
])('in WebGL %i, an image of %s gives %s', (version, names, error, extension) => {
  const { gl, errorOf } = open(version);
  if (extension) gl.getExtension(extension);
  const [internalFormat, format, type] = names.split(' ').map((name) => GL[name]);
  texture(gl);
  expect(errorOf(() => gl.texImage2D(TEXTURE_2D, 0, internalFormat, 2, 2, 0, format, type, null))).toBe(error);
});

test('an upload needs the right array, and sends only the bytes that the unpack modes reach', () => {
  const { gl, errorOf, effects } = open();
  texture(gl);
  gl.pixelStorei(gl.UNPACK_SKIP_ROWS, 1);
  gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, true);
  const upload = (...source) =>
    errorOf(() => gl.texImage2D(TEXTURE_2D, 0, gl.RGB, 1, 2, 0, gl.RGB, UNSIGNED_BYTE, ...source));
  expect(upload(new Uint8Array(10))).toBe('INVALID_OPERATION');
  expect(upload(new Int8Array(11))).toBe('INVALID_OPERATION');
  expect(
    upload(
      Uint8Array.from({ length: 99 }, (_, i) => i),
      5,
    ),
  ).toBe('NO_ERROR');
  const [[, , , pixels]] = effects('writePixels');
  expect([pixels.offset, pixels.rowStride, pixels.data.length, pixels.data[0]]).toEqual([8, -4, 11, 5]);
});

test('an image of the host is flipped as a whole before a part is taken, unless it is a bitmap', () => {
  const { gl, errorOf, effects } = open();
  const image = { width: 2, height: 4, data: new Uint8Array(32) };
  texture(gl);
  for (const mode of [gl.UNPACK_SKIP_ROWS, gl.UNPACK_FLIP_Y_WEBGL, gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL])
    gl.pixelStorei(mode, 1);
  for (const isBitmap of [false, true])
    gl.texImage2D(TEXTURE_2D, 0, RGBA, 2, 2, 0, RGBA, UNSIGNED_BYTE, { ...image, isBitmap });
  expect(effects('writePixels').map((args) => args[3])).toMatchObject([
    { offset: 16, rowStride: -8, alpha: 'multiply' },
    { offset: 8, rowStride: 8, alpha: 'keep' },
  ]);
  expect(errorOf(() => gl.texImage2D(TEXTURE_2D, 0, RGBA, RGBA, UNSIGNED_BYTE, image))).toBe('INVALID_OPERATION');
});

test('an image may have 16 bits or be an empty SVG, and cannot become packed integers', () => {
  const { gl, errorOf, effects } = open();
  texture(gl);
  const upload = (...args) => errorOf(() => gl.texImage2D(TEXTURE_2D, 0, ...args));
  const deep = { width: 2, height: 3, data: new Uint8Array(48), isDeep: true };
  gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, true);
  expect(upload(gl.RGBA16F, RGBA, gl.FLOAT, deep)).toBe('NO_ERROR');
  expect(effects('writePixels')[0][3]).toMatchObject({ imageType: gl.UNSIGNED_SHORT, offset: 32, rowStride: -16 });
  expect(upload(RGBA, RGBA, UNSIGNED_BYTE, deep)).toBe('INVALID_OPERATION');
  const empty = { width: 0, height: 0, data: new Uint8Array() };
  expect(upload(gl.RGB10_A2UI, gl.RGBA_INTEGER, gl.UNSIGNED_INT_2_10_10_10_REV, deep)).toBe('INVALID_ENUM');
  expect(upload(RGBA, RGBA, UNSIGNED_BYTE, { ...empty, mayBeEmpty: true })).toBe('NO_ERROR');
  expect(upload(RGBA, RGBA, UNSIGNED_BYTE, empty)).toBe('INVALID_VALUE');
  buffer(gl, gl.PIXEL_UNPACK_BUFFER, 4);
  expect(upload(RGBA, RGBA, UNSIGNED_BYTE, empty)).toBe('INVALID_OPERATION');
});

test('with a pixel buffer bound, uploads come from it alone and must lie within it', () => {
  const { gl, errorOf } = open();
  texture(gl, gl.TEXTURE_3D);
  buffer(gl, gl.PIXEL_UNPACK_BUFFER, 36);
  const upload = (source) =>
    errorOf(() => gl.texImage3D(gl.TEXTURE_3D, 0, RGBA, 2, 2, 2, 0, RGBA, UNSIGNED_BYTE, source));
  expect([4, 5, null].map(upload)).toEqual(['NO_ERROR', 'INVALID_OPERATION', 'INVALID_OPERATION']);
});

test('immutable storage defines every face and level, and only parts of it can be replaced', () => {
  const { gl, errorOf, effects } = open();
  effects('defineImage');
  texture(gl, gl.TEXTURE_CUBE_MAP);
  expect(errorOf(() => gl.texStorage2D(gl.TEXTURE_CUBE_MAP, 4, gl.R8, 4, 4))).toBe('INVALID_OPERATION');
  gl.texStorage2D(gl.TEXTURE_CUBE_MAP, 3, gl.R8, 4, 4);
  expect(effects('defineImage')).toHaveLength(18);
  const face = gl.TEXTURE_CUBE_MAP_NEGATIVE_Z;
  const replace = (x) => errorOf(() => gl.texSubImage2D(face, 1, x, 0, 1, 1, gl.RED, UNSIGNED_BYTE, new Uint8Array(1)));
  expect([1, 2].map(replace)).toEqual(['NO_ERROR', 'INVALID_VALUE']);
  expect(errorOf(() => gl.texImage2D(face, 0, gl.R8, 4, 4, 0, gl.RED, UNSIGNED_BYTE, null))).toBe('INVALID_OPERATION');
  texture(gl, gl.TEXTURE_3D);
  expect(errorOf(() => gl.texStorage3D(gl.TEXTURE_3D, 1, gl.R8, 2048, 2048, 2048))).toBe('OUT_OF_MEMORY');
});

test('compressed images need their extension, and consist of whole blocks', () => {
  const { gl, errorOf } = open(1);
  const format = GL.COMPRESSED_RGB_S3TC_DXT1_EXT;
  texture(gl);
  const define = (bytes) =>
    errorOf(() => gl.compressedTexImage2D(TEXTURE_2D, 0, format, 8, 4, 0, new Uint8Array(bytes)));
  expect(define(16)).toBe('INVALID_ENUM');
  gl.getExtension('WEBGL_compressed_texture_s3tc');
  const level1 = (side) => errorOf(() => gl.compressedTexImage2D(TEXTURE_2D, 1, format, side, 2, 0, new Uint8Array(8)));
  expect([1, 2].map(level1)).toEqual(['INVALID_OPERATION', 'NO_ERROR']);
  expect([8, 16].map(define)).toEqual(['INVALID_VALUE', 'NO_ERROR']);
  const replace = (x) =>
    errorOf(() => gl.compressedTexSubImage2D(TEXTURE_2D, 0, x, 0, 4, 4, format, new Uint8Array(8)));
  expect([2, 4].map(replace)).toEqual(['INVALID_OPERATION', 'NO_ERROR']);
});

test.each([
  [1, 4, [0, 2]],
  [1, 3, undefined],
  [2, 3, [0, 1]],
])('in WebGL %i, generateMipmap makes a texture of side %i complete with the levels %j', (version, side, levels) => {
  const { gl, errorOf, sync } = open(version);
  const sampled = () => {
    const { state } = sync();
    return sampledLevels(state, state.units[0].textures[0], state.units[0].textures[0]);
  };
  texture(gl);
  gl.texImage2D(TEXTURE_2D, 0, RGBA, side, side, 0, RGBA, UNSIGNED_BYTE, null);
  expect(sampled()).toBeUndefined();
  expect(errorOf(() => gl.generateMipmap(TEXTURE_2D))).toBe(levels ? 'NO_ERROR' : 'INVALID_OPERATION');
  expect(sampled()).toEqual(levels);
});

test('samplers have the parameters of textures, apart from the levels', () => {
  const { gl, errorOf } = open();
  const sampler = gl.createSampler();
  gl.samplerParameterf(sampler, gl.TEXTURE_MIN_LOD, 0.5);
  expect(gl.getSamplerParameter(sampler, gl.TEXTURE_MIN_LOD)).toBe(0.5);
  expect(errorOf(() => gl.samplerParameteri(sampler, gl.TEXTURE_BASE_LEVEL, 1))).toBe('INVALID_ENUM');
  expect(errorOf(() => gl.samplerParameteri(sampler, gl.TEXTURE_MAG_FILTER, gl.REPEAT))).toBe('INVALID_ENUM');
});
