import { expect, test } from 'vitest';
import { context } from './context.ts';
import {
  attachRenderbuffer,
  bindBuffer,
  bindFramebuffer,
  bindTexture,
  COVER,
  FLAT,
  fill,
  read,
  reds,
  uniform,
  useProgram,
} from './support.ts';

const [RED, GREEN] = [
  [1, 0, 0, 1],
  [0, 1, 0, 1],
];

/** A point at the pixel `x` of the lowest row, whose red byte is `level`. */
const POINTS = `layout(location = 0) in float x; layout(location = 1) in float level; out float red;
  void main() { gl_Position = vec4((x + .5) / 2. - 1., -.75, 0, 1); gl_PointSize = 1.; red = level / 255.; }`;
const SHADE = 'in float red; out vec4 result; void main() { result = vec4(red, 0, 0, 1); }';

function setAttribute(gl, location, values) {
  const buffer = bindBuffer(gl, gl.ARRAY_BUFFER, Uint8Array.from(values));
  gl.enableVertexAttribArray(location);
  gl.vertexAttribPointer(location, 1, gl.UNSIGNED_BYTE, false, 0, 0);
  return buffer;
}

test('blending has separate equations and factors, a constant and a mask', () => {
  const gl = context();
  useProgram(gl, COVER, FLAT);
  gl.clearBufferfv(gl.COLOR, 0, [0.8, 0.8, 0.8, 0.4]);
  gl.enable(gl.BLEND);
  gl.blendColor(0.2, 0.4, 0.6, 0);
  gl.blendEquationSeparate(gl.FUNC_REVERSE_SUBTRACT, gl.MAX);
  gl.blendFuncSeparate(gl.CONSTANT_COLOR, gl.ONE, gl.ZERO, gl.ZERO);
  gl.colorMask(true, true, false, true);
  fill(gl, [1, 1, 1, 0.6]);
  expect(read(gl)).toEqual([153, 102, 204, 153]);
});

test('the depth test works only where there is a depth buffer', () => {
  for (const depth of [true, false]) {
    const gl = context({ depth });
    useProgram(gl, COVER, FLAT);
    gl.enable(gl.DEPTH_TEST);
    fill(gl, RED, -0.5);
    fill(gl, GREEN, 0.5);
    expect(reds(gl)).toEqual([depth ? 255 : 0]);
  }
});

test('each side of a triangle has its own stencil operations', () => {
  const gl = context({ stencil: true });
  useProgram(gl, COVER, FLAT);
  gl.enable(gl.STENCIL_TEST);
  gl.stencilOpSeparate(gl.FRONT, gl.KEEP, gl.KEEP, gl.INCR);
  gl.stencilOpSeparate(gl.BACK, gl.KEEP, gl.KEEP, gl.DECR_WRAP);
  gl.viewport(0, 0, 1, 1);
  fill(gl, GREEN);
  gl.viewport(1, 0, 1, 1);
  gl.frontFace(gl.CW);
  fill(gl, GREEN);
  gl.viewport(0, 0, 4, 4);
  gl.stencilOp(gl.KEEP, gl.KEEP, gl.KEEP);
  for (const ref of [1, 255]) {
    gl.stencilFunc(gl.EQUAL, ref, 0xff);
    fill(gl, [ref / 255, 0, 0, 1]);
  }
  expect(reds(gl, 0, 0, 3, 1)).toEqual([1, 255, 0]);
});

test('sample coverage shows in a multisampled canvas, and in a resolved renderbuffer', () => {
  const gl = context({ antialias: true });
  useProgram(gl, COVER, FLAT);
  gl.enable(gl.SAMPLE_COVERAGE);
  gl.sampleCoverage(0.25, false);
  fill(gl, [0.8, 0, 0, 1]);
  expect(reds(gl, 2, 2)).toEqual([51]);
  bindFramebuffer(gl);
  attachRenderbuffer(gl, gl.COLOR_ATTACHMENT0, gl.RGBA8, 4, 4, 4);
  gl.sampleCoverage(0.25, true);
  fill(gl, [0.8, 0, 0, 1]);
  const multisampled = gl.getParameter(gl.FRAMEBUFFER_BINDING);
  const resolved = bindFramebuffer(gl);
  attachRenderbuffer(gl, gl.COLOR_ATTACHMENT0, gl.RGBA8);
  gl.bindFramebuffer(gl.READ_FRAMEBUFFER, multisampled);
  gl.blitFramebuffer(0, 0, 4, 4, 0, 0, 4, 4, gl.COLOR_BUFFER_BIT, gl.NEAREST);
  gl.bindFramebuffer(gl.READ_FRAMEBUFFER, resolved);
  expect(reds(gl, 2, 2)).toEqual([153]);
});

test('each draw buffer gets its own output, and one that is turned off gets none', () => {
  const gl = context();
  useProgram(gl, COVER, 'out vec4 c[3]; void main() { c[0] = vec4(.2); c[1] = vec4(.4); c[2] = vec4(.6); }');
  bindFramebuffer(gl);
  const points = [0, 1, 2].map((index) => gl.COLOR_ATTACHMENT0 + index);
  for (const point of points) attachRenderbuffer(gl, point, gl.RGBA8);
  gl.drawBuffers([points[0], gl.NONE, points[2]]);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  const readAt = (point) => {
    gl.readBuffer(point);
    return reds(gl);
  };
  expect(points.flatMap(readAt)).toEqual([51, 0, 153]);
});

test('a draw sees the attributes as they were when it was made', () => {
  const gl = context();
  useProgram(gl, POINTS, SHADE);
  setAttribute(gl, 0, [0, 1, 2, 3]);
  gl.vertexAttrib1f(1, 10);
  gl.drawArrays(gl.POINTS, 0, 1);
  gl.vertexAttrib1f(1, 20);
  gl.drawArrays(gl.POINTS, 1, 1);
  setAttribute(gl, 1, [0, 0, 30]);
  gl.drawArrays(gl.POINTS, 2, 1);
  gl.bufferData(gl.ARRAY_BUFFER, Uint8Array.of(0, 0, 0, 40, 0), gl.STATIC_DRAW);
  gl.drawArrays(gl.POINTS, 3, 1);
  expect(reds(gl, 0, 0, 4, 1)).toEqual([10, 20, 30, 40]);
});

test('indices start at their offset and restart, and instances step through attributes', () => {
  const gl = context();
  useProgram(gl, POINTS, SHADE);
  setAttribute(gl, 0, [0, 2]);
  gl.vertexAttribDivisor(0, 1);
  setAttribute(gl, 1, [10, 20, 30]);
  bindBuffer(gl, gl.ELEMENT_ARRAY_BUFFER, Uint16Array.of(0, 1, 0xffff));
  gl.drawElementsInstanced(gl.POINTS, 2, gl.UNSIGNED_SHORT, 2, 2);
  expect(reds(gl, 0, 0, 4, 1)).toEqual([20, 0, 20, 0]);
});

test('each draw of a multi-draw has its own gl_DrawID', () => {
  const gl = context();
  const extension = gl.getExtension('WEBGL_multi_draw');
  const source = POINTS.replace('level /', 'float(gl_DrawID + 1) /');
  useProgram(gl, `#extension GL_ANGLE_multi_draw : require\n${source}`, SHADE);
  setAttribute(gl, 0, [0, 1, 2, 3]);
  extension.multiDrawArraysWEBGL(gl.POINTS, [3, 0], 0, [1, 2], 0, 2);
  expect(reds(gl, 0, 0, 4, 1)).toEqual([2, 2, 0, 1]);
});

test('a draw sees a uniform block and a texture as they were when it was made', () => {
  const gl = context();
  const body = 'void main() { result = vec4(level / 255. + texture(t, vec2(0)).r); }';
  useProgram(gl, COVER, `uniform Block { float level; }; uniform sampler2D t; out vec4 result; ${body}`);
  const buffer = bindBuffer(gl, gl.UNIFORM_BUFFER, 512);
  gl.bindBufferRange(gl.UNIFORM_BUFFER, 0, buffer, 256, 16);
  bindTexture(gl);
  gl.texStorage2D(gl.TEXTURE_2D, 1, gl.R8, 1, 1);
  const steps = [
    () => gl.bufferSubData(gl.UNIFORM_BUFFER, 256, Float32Array.of(1)),
    () => gl.bufferSubData(gl.UNIFORM_BUFFER, 256, Float32Array.of(2)),
    () => gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, 1, 1, gl.RED, gl.UNSIGNED_BYTE, Uint8Array.of(10)),
    () => gl.deleteTexture(gl.getParameter(gl.TEXTURE_BINDING_2D)),
  ];
  for (const [x, step] of steps.entries()) {
    step();
    gl.viewport(x, 0, 1, 1);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
  expect(reds(gl, 0, 0, 4, 1)).toEqual([1, 2, 12, 2]);
});

test('transform feedback goes on where the last draw stopped', () => {
  const gl = context();
  useProgram(gl, POINTS.replace('/ 255.', '* 2.'), SHADE, (program) =>
    gl.transformFeedbackVaryings(program, ['red'], gl.INTERLEAVED_ATTRIBS),
  );
  setAttribute(gl, 1, [1, 2, 3]);
  gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, bindBuffer(gl, gl.TRANSFORM_FEEDBACK_BUFFER, 16));
  gl.enable(gl.RASTERIZER_DISCARD);
  gl.beginTransformFeedback(gl.POINTS);
  gl.drawArrays(gl.POINTS, 2, 1);
  gl.drawArrays(gl.POINTS, 0, 2);
  gl.endTransformFeedback();
  const written = new Float32Array(4);
  gl.getBufferSubData(gl.TRANSFORM_FEEDBACK_BUFFER, 0, written);
  expect([[...written], read(gl)]).toEqual([
    [6, 2, 4, 0],
    [0, 0, 0, 0],
  ]);
});

test('an occlusion query sees fragments that pass, even if they write nothing', async () => {
  const gl = context({ preserveDrawingBuffer: true });
  useProgram(gl, COVER, FLAT);
  gl.colorMask(false, false, false, false);
  gl.clearBufferfv(gl.DEPTH, 0, [0.5]);
  const query = gl.createQuery();
  const results = [];
  for (const setting of ['disable', 'enable']) {
    gl[setting](gl.DEPTH_TEST);
    gl.beginQuery(gl.ANY_SAMPLES_PASSED, query);
    fill(gl, RED, 0.5);
    gl.endQuery(gl.ANY_SAMPLES_PASSED);
    await expect.poll(() => gl.getQueryParameter(query, gl.QUERY_RESULT_AVAILABLE)).toBe(true);
    results.push(Boolean(gl.getQueryParameter(query, gl.QUERY_RESULT)));
  }
  expect(results).toEqual([true, false]);
});

test('a shader that never ends loses its context, and the cause is told', async () => {
  const gl = context();
  const lost = new Promise((resolve) => gl.canvas.addEventListener('webglcontextlost', resolve));
  const body = 'void main() { result = vec4(0); while (result.r < limit) result = sin(result) + .1; }';
  useProgram(gl, COVER, `uniform float limit; out vec4 result; ${body}`);
  gl.uniform1f(uniform(gl, 'limit'), 5);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  read(gl);
  expect((await lost).statusMessage).toMatch(/shader/);
  expect(gl.getError()).toBe(gl.CONTEXT_LOST_WEBGL);
});

test('a wide point is drawn although its centre is beside the view, but not when it is behind it', () => {
  const gl = context();
  useProgram(gl, 'uniform vec3 at; void main() { gl_Position = vec4(at, 1); gl_PointSize = 4.; }', FLAT);
  gl.uniform4fv(uniform(gl, 'color'), RED);
  for (const at of [
    [1.5, -0.5, 0],
    [-1, -0.5, 1.5],
    [1e9, 0, 0],
  ]) {
    gl.uniform3fv(uniform(gl, 'at'), at);
    gl.drawArrays(gl.POINTS, 0, 1);
  }
  expect(reds(gl, 0, 0, 4, 1)).toEqual([0, 0, 0, 255]);
});
