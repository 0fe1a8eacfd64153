import { expect, test } from 'vitest';
import { DIRTY } from '../../webgl/state.ts';
import { buffer, framebuffer, open, program } from './loopback.ts';

function start(vertex, fragment, before) {
  const context = open();
  const { gl, errorOf } = context;
  const made = program(gl, vertex, fragment, before && ((linked) => before(gl, linked)));
  return { ...context, made, draw: (count = 1) => errorOf(() => gl.drawArrays(gl.POINTS, 0, count)) };
}

test('indices must be aligned and within their buffer, whatever vertices they name', () => {
  const { gl, errorOf, effects } = start();
  const draw = ([count, offset]) => errorOf(() => gl.drawElements(gl.POINTS, count, gl.UNSIGNED_SHORT, offset));
  expect(draw([1, 0])).toBe('INVALID_OPERATION');
  buffer(gl, gl.ELEMENT_ARRAY_BUFFER, Uint16Array.of(0, 60000));
  expect(
    [
      [1, 1],
      [2, 2],
      [-1, 0],
      [1, 2],
    ].map(draw),
  ).toEqual(['INVALID_OPERATION', 'INVALID_OPERATION', 'INVALID_VALUE', 'NO_ERROR']);
  expect(effects('draw')).toMatchObject([[{ first: 2, count: 1, instances: 1, indexBytes: 2 }]]);
});

test('an enabled attribute needs a buffer, and an active one values of its type', () => {
  const { gl, draw } = start('in ivec2 p; void main() { gl_Position = vec4(p, p); }');
  expect(draw()).toBe('INVALID_OPERATION');
  gl.vertexAttribI4i(0, 0, 0, 0, 0);
  expect(draw()).toBe('NO_ERROR');
  gl.enableVertexAttribArray(0);
  expect(draw()).toBe('INVALID_OPERATION');
  buffer(gl, gl.ARRAY_BUFFER, 4);
  gl.vertexAttribIPointer(0, 2, gl.SHORT, 0, 0);
  expect(draw()).toBe('NO_ERROR');
});

test('a sampled texture must fit its sampler, and must not be drawn to', () => {
  const { gl, draw } = start(undefined, 'uniform sampler2D s; out vec4 c; void main() { c = texture(s, vec2(0)); }');
  framebuffer(gl);
  expect(draw()).toBe('INVALID_OPERATION');
  framebuffer(gl, gl.R8I);
  gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  expect(draw()).toBe('NO_ERROR');
  for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER])
    gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
  expect(draw()).toBe('INVALID_OPERATION');
});

test('every draw buffer that is written needs an output of its kind', () => {
  const { gl, draw } = start();
  framebuffer(gl, gl.RGBA8UI);
  expect(draw()).toBe('INVALID_OPERATION');
  gl.colorMask(false, false, false, false);
  expect(draw()).toBe('NO_ERROR');
});

test('a uniform block needs a range that holds it, for as long as it is drawn with', () => {
  const { gl, draw } = start('uniform B { vec4 a, b; }; void main() { gl_Position = a + b; }');
  expect(draw()).toBe('INVALID_OPERATION');
  gl.bindBufferBase(gl.UNIFORM_BUFFER, 0, buffer(gl, gl.UNIFORM_BUFFER, 32));
  expect(draw()).toBe('NO_ERROR');
  gl.bufferData(gl.UNIFORM_BUFFER, 16, gl.STATIC_DRAW);
  expect(draw()).toBe('INVALID_OPERATION');
});

test('transform feedback goes on where it stopped, counts primitives, and never overflows', () => {
  const { gl, made, draw, errorOf, effects, turn } = start(undefined, undefined, (gl, linked) =>
    gl.transformFeedbackVaryings(linked, ['gl_Position'], gl.INTERLEAVED_ATTRIBS),
  );
  const [target, query] = [buffer(gl, gl.TRANSFORM_FEEDBACK_BUFFER, 64), gl.createQuery()];
  gl.bindBufferRange(gl.TRANSFORM_FEEDBACK_BUFFER, 0, target, 16, 48);
  gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 1, target);
  expect(errorOf(() => gl.beginTransformFeedback(gl.POINTS))).toBe('INVALID_OPERATION');
  gl.bindBufferRange(gl.TRANSFORM_FEEDBACK_BUFFER, 1, gl.createBuffer(), 0, 4);
  gl.bindBuffer(gl.TRANSFORM_FEEDBACK_BUFFER, target);
  gl.beginQuery(gl.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query);
  gl.beginTransformFeedback(gl.POINTS);
  expect([2, 2].map(draw)).toEqual(['NO_ERROR', 'INVALID_OPERATION']);
  gl.bindBuffer(gl.ARRAY_BUFFER, target);
  expect(draw()).toBe('INVALID_OPERATION');
  gl.bindBuffer(gl.ARRAY_BUFFER, null);
  expect(draw()).toBe('NO_ERROR');
  expect(errorOf(() => gl.bufferData(gl.TRANSFORM_FEEDBACK_BUFFER, 4, gl.STATIC_DRAW))).toBe('INVALID_OPERATION');
  expect(errorOf(() => gl.linkProgram(made))).toBe('INVALID_OPERATION');
  gl.endQuery(gl.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
  turn();
  expect(gl.getQueryParameter(query, gl.QUERY_RESULT)).toBe(3);
  expect(effects('draw').map(([{ feedback }]) => feedback[0].offset)).toEqual([16, 48]);
});

test('a multi-draw numbers its draws, and draws none if one is wrong', () => {
  const { gl, errorOf, effects } = start();
  const extension = gl.getExtension('WEBGL_multi_draw');
  const draw = (counts) => errorOf(() => extension.multiDrawArraysWEBGL(gl.POINTS, [9, 1, 2, 3], 1, counts, 0, 3));
  expect(
    [
      [1, 1],
      [1, 1, -1],
      [4, 0, 5],
    ].map(draw),
  ).toEqual(['INVALID_OPERATION', 'INVALID_VALUE', 'NO_ERROR']);
  expect(effects('draw').flat()).toMatchObject([
    { first: 1, count: 4, drawId: 0 },
    { first: 3, count: 5, drawId: 2 },
  ]);
});

test('only a real change marks state as dirty', () => {
  const { gl, sync } = start();
  const { state } = sync();
  state.dirty = 0;
  gl.viewport(0, 0, 4, 4);
  gl.blendFunc(gl.ONE, gl.ZERO);
  gl.bindTexture(gl.TEXTURE_2D, null);
  gl.enable(gl.CULL_FACE);
  expect(sync().state.dirty).toBe(DIRTY.raster);
});

test("WebGL 1's instanced draws need an attribute without a divisor", () => {
  const { gl, errorOf } = open(1);
  const extension = gl.getExtension('ANGLE_instanced_arrays');
  program(gl, 'attribute vec4 p; void main() { gl_Position = p; }');
  const draw = (divisor) => {
    extension.vertexAttribDivisorANGLE(0, divisor);
    return errorOf(() => extension.drawArraysInstancedANGLE(gl.POINTS, 0, 1, 2));
  };
  expect([1, 0].map(draw)).toEqual(['INVALID_OPERATION', 'NO_ERROR']);
});
