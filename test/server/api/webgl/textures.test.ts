import { expect, test } from 'vitest';
import { context } from './context.ts';
import { bindBuffer, bindFramebuffer, bindTexture, near, read, reds, sample, viewTexture } from './support.ts';

const counting = (length) => Uint8Array.from({ length }, (_, i) => i);
const solid = (pixels, color) => Uint8Array.from({ length: 4 * pixels }, (_, i) => color[i % 4]);

test('uploads follow the unpack modes, from memory and from a buffer', () => {
  const gl = context();
  viewTexture(gl, bindTexture(gl));
  gl.pixelStorei(gl.UNPACK_ROW_LENGTH, 5);
  gl.pixelStorei(gl.UNPACK_ALIGNMENT, 8);
  gl.pixelStorei(gl.UNPACK_SKIP_PIXELS, 1);
  gl.pixelStorei(gl.UNPACK_SKIP_ROWS, 2);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.R8, 2, 2, 0, gl.RED, gl.UNSIGNED_BYTE, counting(64));
  expect(reds(gl, 0, 0, 2, 2)).toEqual([17, 18, 25, 26]);
  bindBuffer(gl, gl.PIXEL_UNPACK_BUFFER, counting(128));
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, 2, 2, 0, gl.RGBA, gl.UNSIGNED_BYTE, 3);
  expect(reds(gl, 0, 0, 2, 2)).toEqual([55, 59, 79, 83]);
});

test('an upload across several tiles lands where it should, flipped or not', () => {
  const gl = context();
  const [width, height] = [70, 131];
  const pixels = Uint8Array.from({ length: 4 * width * height }, (_, i) => (i * 7 + (i >> 8)) & 255);
  viewTexture(gl, bindTexture(gl));
  gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8, 200, 200);
  gl.texSubImage2D(gl.TEXTURE_2D, 0, 60, 3, width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  expect(Buffer.from(read(gl, 60, 3, width, height)).equals(pixels)).toBe(true);
  expect([read(gl, 59, 3), read(gl, 60, 134)]).toEqual([0, 0].map(() => [0, 0, 0, 0]));
  gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, true);
  gl.texSubImage2D(gl.TEXTURE_2D, 0, 60, 3, width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  expect(read(gl, 60, 3, width, 1)).toEqual([...pixels.subarray(-4 * width)]);
});

test('an image is flipped, premultiplied and converted to the format asked for', () => {
  const gl = context();
  const image = { width: 1, height: 2, data: Uint8ClampedArray.of(200, 100, 50, 51, 1, 2, 3, 255) };
  viewTexture(gl, bindTexture(gl));
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
  expect(read(gl)).toEqual([200, 100, 50, 51]);
  gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, true);
  gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, true);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RG8, gl.RG, gl.UNSIGNED_BYTE, image);
  expect(read(gl, 0, 0, 1, 2)).toEqual([1, 2, 0, 255, 40, 20, 0, 255]);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA4, gl.RGBA, gl.UNSIGNED_SHORT_4_4_4_4, image);
  expect(read(gl, 0, 1)).toEqual([34, 17, 17, 51]);
});

test('reads follow the pack modes, and leave what lies outside the framebuffer alone', () => {
  const gl = context();
  gl.clearColor(1, 1, 1, 1);
  gl.clear(gl.COLOR_BUFFER_BIT);
  gl.pixelStorei(gl.PACK_ROW_LENGTH, 3);
  gl.pixelStorei(gl.PACK_SKIP_PIXELS, 1);
  const words = new Int32Array(6).fill(7);
  bindBuffer(gl, gl.PIXEL_PACK_BUFFER, words);
  gl.readPixels(-1, 2, 2, 2, gl.RGBA, gl.UNSIGNED_BYTE, 0);
  gl.getBufferSubData(gl.PIXEL_PACK_BUFFER, 0, words);
  expect([...words]).toEqual([7, 7, -1, 7, 7, -1]);
});

test("a cube map's faces keep their pixels while others change size", () => {
  const gl = context();
  bindTexture(gl, gl.TEXTURE_CUBE_MAP);
  const define = (face, side, pixels) =>
    gl.texImage2D(gl.TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, gl.RGBA, side, side, 0, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  for (let face = 0; face < 6; face++) define(face, 2, solid(4, [51 * face, 0, 0, 255]));
  define(2, 4, null);
  expect(sample(gl, 'samplerCube', 'texture(t, vec3(0, 0, -1))')).toEqual([0, 0, 0, 1]);
  define(2, 2, null);
  expect(sample(gl, 'samplerCube', 'texture(t, vec3(0, 0, -1))')).toEqual([1, 0, 0, 1]);
  expect(sample(gl, 'samplerCube', 'texture(t, vec3(0, 1, 0))')).toEqual([0, 0, 0, 0]);
});

test.each([
  ['TEXTURE_3D', 'sampler3D', 0.4],
  ['TEXTURE_2D_ARRAY', 'sampler2DArray', 0],
])('the layers of a %s are written, drawn into and given mipmaps', (target, sampler, red) => {
  const gl = context();
  const texture = bindTexture(gl, gl[target]);
  gl.texImage3D(gl[target], 0, gl.RGBA8, 2, 2, 2, 0, gl.RGBA, gl.UNSIGNED_BYTE, solid(8, [0, 51, 0, 255]));
  bindFramebuffer(gl);
  gl.framebufferTextureLayer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, texture, 0, 1);
  gl.clearBufferfv(gl.COLOR, 0, [0.8, 0.2, 0, 1]);
  gl.generateMipmap(gl[target]);
  expect(sample(gl, sampler, 'texelFetch(t, ivec3(1, 1, 1), 0)')).toEqual(near([0.8, 0.2, 0, 1]));
  expect(sample(gl, sampler, 'texelFetch(t, ivec3(0), 1)')).toEqual(near([red, 0.2, 0, 1]));
});

test.each([
  ['RGB', [0.2, 0.4, 0.6, 1]],
  ['LUMINANCE_ALPHA', [0.2, 0.2, 0.2, 0.8]],
  ['ALPHA', [0, 0, 0, 0.8]],
])('a multisampled canvas is copied into a %s texture', (format, expected) => {
  const gl = context({ antialias: true });
  gl.clearBufferfv(gl.COLOR, 0, [0.2, 0.4, 0.6, 0.8]);
  bindTexture(gl);
  gl.copyTexImage2D(gl.TEXTURE_2D, 0, gl[format], -1, 0, 2, 2, 0);
  expect(sample(gl, 'sampler2D', 'texelFetch(t, ivec2(1, 0), 0)')).toEqual(near(expected));
  expect(sample(gl, 'sampler2D', 'texelFetch(t, ivec2(0, 0), 0)')).toEqual([0, 0, 0, Number(format === 'RGB')]);
});

test('a sampler object takes the place of the parameters, and a new depth texture holds 1', () => {
  const gl = context();
  bindTexture(gl);
  gl.texStorage2D(gl.TEXTURE_2D, 1, gl.DEPTH_COMPONENT24, 2, 2);
  expect(sample(gl, 'sampler2D', 'texture(t, vec2(.5)).r')).toEqual([1, 1, 1, 1]);
  const sampler = gl.createSampler();
  gl.samplerParameteri(sampler, gl.TEXTURE_COMPARE_MODE, gl.COMPARE_REF_TO_TEXTURE);
  gl.samplerParameteri(sampler, gl.TEXTURE_COMPARE_FUNC, gl.GREATER);
  gl.bindSampler(0, sampler);
  expect(sample(gl, 'sampler2DShadow', 'texture(t, vec3(.5))')).toEqual([0, 0, 0, 0]);
  gl.samplerParameteri(sampler, gl.TEXTURE_COMPARE_FUNC, gl.LESS);
  expect(sample(gl, 'sampler2DShadow', 'texture(t, vec3(.5))')).toEqual([1, 1, 1, 1]);
});
