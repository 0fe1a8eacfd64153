import { expect, test } from 'vitest';
import { enumName, GL } from '../../protocol/webgl/constants.ts';
import { framebuffer, open, texture } from './loopback.ts';

const { FRAMEBUFFER, RENDERBUFFER, COLOR_BUFFER_BIT } = GL;
const statusOf = (gl) => enumName(gl.checkFramebufferStatus(FRAMEBUFFER)).replace('FRAMEBUFFER_', '');

function attach(gl, point, format, side = 4, samples = 0) {
  const made = gl.createRenderbuffer();
  gl.bindRenderbuffer(RENDERBUFFER, made);
  gl.renderbufferStorageMultisample(RENDERBUFFER, samples, format, side, side);
  gl.framebufferRenderbuffer(FRAMEBUFFER, point, RENDERBUFFER, made);
}

test.each([
  ['COMPLETE', [[GL.DEPTH_STENCIL_ATTACHMENT, GL.DEPTH24_STENCIL8]]],
  ['INCOMPLETE_ATTACHMENT', [[GL.DEPTH_ATTACHMENT, GL.RGBA8]]],
  ['INCOMPLETE_DIMENSIONS', [[GL.DEPTH_ATTACHMENT, GL.DEPTH_COMPONENT16, 2]]],
  ['INCOMPLETE_MULTISAMPLE', [[GL.COLOR_ATTACHMENT1, GL.RGBA8, 4, 2]]],
  [
    'UNSUPPORTED',
    [
      [GL.DEPTH_ATTACHMENT, GL.DEPTH_COMPONENT16],
      [GL.STENCIL_ATTACHMENT, GL.STENCIL_INDEX8],
    ],
  ],
])('a framebuffer can be %s', (status, attachments) => {
  const { gl, errorOf } = open();
  framebuffer(gl);
  for (const attachment of attachments) attach(gl, ...attachment);
  expect(statusOf(gl)).toBe(status);
  expect(errorOf(() => gl.clear(0))).toBe(status === 'COMPLETE' ? 'NO_ERROR' : 'INVALID_FRAMEBUFFER_OPERATION');
});

test('floats can be drawn to from the moment that their extension is enabled', () => {
  const { gl } = open();
  framebuffer(gl, gl.RGBA32F);
  expect(statusOf(gl)).toBe('INCOMPLETE_ATTACHMENT');
  gl.getExtension('EXT_color_buffer_float');
  expect(statusOf(gl)).toBe('COMPLETE');
});

test('a clear follows the draw buffers, the masks, the scissor and the kind of its values', () => {
  const { gl, errorOf, effects } = open();
  framebuffer(gl);
  attach(gl, gl.COLOR_ATTACHMENT1, gl.R32UI);
  expect(errorOf(() => gl.drawBuffers([gl.COLOR_ATTACHMENT1]))).toBe('INVALID_OPERATION');
  gl.drawBuffers([gl.NONE, gl.COLOR_ATTACHMENT1]);
  expect(errorOf(() => gl.clear(COLOR_BUFFER_BIT))).toBe('INVALID_OPERATION');
  gl.colorMask(true, false, true, false);
  gl.enable(gl.SCISSOR_TEST);
  gl.scissor(-1, 3, 3, 9);
  gl.clearBufferfv(gl.COLOR, 0, [1, 1, 1, 1]);
  gl.clearBufferuiv(gl.COLOR, 1, [9, -1, 2, 3, 4], 1);
  expect(effects('clear')).toMatchObject([
    [[{ values: [2 ** 32 - 1, 2, 3, 4], writeMask: 5 }], { x: 0, y: 3, width: 2, height: 1 }],
  ]);
});

test('readPixels leaves alone what lies outside the framebuffer or between rows', () => {
  const { gl, errorOf } = open();
  framebuffer(gl, gl.R8);
  const pixels = new Uint8Array(7).fill(99);
  gl.readPixels(-1, 2, 3, 2, gl.RED, gl.UNSIGNED_BYTE, pixels);
  expect([...pixels]).toEqual([99, 1, 2, 99, 99, 3, 4]);
  expect(errorOf(() => gl.readPixels(0, 0, 4, 2, gl.RED, gl.UNSIGNED_BYTE, pixels))).toBe('INVALID_OPERATION');
  expect(errorOf(() => gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.FLOAT, new Float32Array(4)))).toBe('INVALID_OPERATION');
});

test('a copy to a texture adds no channel, keeps the kind, and never reads what it writes', () => {
  const { gl, errorOf, effects } = open();
  framebuffer(gl, gl.RGB8);
  expect(errorOf(() => gl.copyTexSubImage2D(gl.TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1))).toBe('INVALID_OPERATION');
  texture(gl);
  const copy = (format) => errorOf(() => gl.copyTexImage2D(gl.TEXTURE_2D, 0, format, -1, 3, 2, 2, 0));
  expect([gl.RGBA, gl.R8UI, gl.SRGB8, gl.RGB565].map(copy)).toEqual(Array(4).fill('INVALID_OPERATION'));
  expect(copy(gl.LUMINANCE)).toBe('NO_ERROR');
  expect(effects('copyPixels')).toMatchObject([[{}, { x: 0, y: 3, width: 1, height: 1 }, {}, 1, 0]]);
});

test('a multisampled framebuffer is read only by a blit to the same format and rectangle', () => {
  const { gl, errorOf, effects } = open();
  framebuffer(gl);
  attach(gl, gl.COLOR_ATTACHMENT0, gl.RGBA8, 4, 1);
  expect(gl.getParameter(gl.SAMPLES)).toBe(4);
  expect(errorOf(() => gl.renderbufferStorageMultisample(RENDERBUFFER, 1, gl.DEPTH_STENCIL, 4, 4))).toBe(
    'INVALID_OPERATION',
  );
  const source = gl.getParameter(gl.FRAMEBUFFER_BINDING);
  const blit = ([format, right]) => {
    framebuffer(gl, format);
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, source);
    return errorOf(() => gl.blitFramebuffer(0, 0, 4, 4, 0, 0, right, 4, COLOR_BUFFER_BIT, gl.NEAREST));
  };
  expect(
    [
      [gl.RGB8, 4],
      [gl.RGBA8, 2],
      [gl.RGBA8, 4],
    ].map(blit),
  ).toEqual(['INVALID_OPERATION', 'INVALID_OPERATION', 'NO_ERROR']);
  expect(effects('blit')).toHaveLength(1);
  expect(errorOf(() => gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4)))).toBe(
    'INVALID_OPERATION',
  );
});
