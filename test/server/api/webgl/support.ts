import { expect } from 'vitest';

export function read(gl, x = 0, y = 0, width = 1, height = 1) {
  const pixels = new Uint8Array(4 * width * height);
  gl.readPixels(x, y, width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  return [...pixels];
}

/** The red bytes of some pixels, row by row. */
export const reds = (gl, ...rectangle) => read(gl, ...rectangle).filter((_, i) => i % 4 === 0);

/** Any three vertices make a triangle that covers the viewport, at the depth `z`. */
export const COVER = `uniform float z; out vec2 uv;
  void main() { uv = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.; gl_Position = vec4(uv * 2. - 1., z, 1); }`;

export const FLAT = 'uniform vec4 color; out vec4 result; void main() { result = color; }';

export function useProgram(gl, vertex, fragment, beforeLink = (_program) => {}) {
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, vertex],
    [gl.FRAGMENT_SHADER, `precision highp float; ${fragment}`],
  ]) {
    const shader = gl.createShader(type);
    gl.shaderSource(shader, `#version 300 es\n${source}`);
    gl.compileShader(shader);
    expect(gl.getShaderInfoLog(shader)).toBe('');
    gl.attachShader(program, shader);
  }
  beforeLink(program);
  gl.linkProgram(program);
  expect(gl.getProgramInfoLog(program)).toBe('');
  gl.useProgram(program);
  return program;
}

export const uniform = (gl, name) => gl.getUniformLocation(gl.getParameter(gl.CURRENT_PROGRAM), name);

/** The program in use must be COVER and FLAT. */
export function fill(gl, color, z = 0) {
  gl.uniform4fv(uniform(gl, 'color'), color);
  gl.uniform1f(uniform(gl, 'z'), z);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
}

export function bindTexture(gl, target = gl.TEXTURE_2D) {
  const texture = gl.createTexture();
  gl.bindTexture(target, texture);
  gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  gl.texParameteri(target, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
  return texture;
}

export function bindBuffer(gl, target, data) {
  const buffer = gl.createBuffer();
  gl.bindBuffer(target, buffer);
  gl.bufferData(target, data, gl.STATIC_DRAW);
  return buffer;
}

export function bindFramebuffer(gl, target = gl.FRAMEBUFFER) {
  const framebuffer = gl.createFramebuffer();
  gl.bindFramebuffer(target, framebuffer);
  return framebuffer;
}

export function attachRenderbuffer(gl, attachment, format, width = 4, height = 4, samples = 0) {
  const renderbuffer = gl.createRenderbuffer();
  gl.bindRenderbuffer(gl.RENDERBUFFER, renderbuffer);
  gl.renderbufferStorageMultisample(gl.RENDERBUFFER, samples, format, width, height);
  gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, renderbuffer);
}

/** Binds a framebuffer whose colours are a 2D texture's. */
export function viewTexture(gl, texture, level = 0, target = gl.TEXTURE_2D) {
  bindFramebuffer(gl);
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, target, texture, level);
}

/** The four floats that a GLSL expression gives. `t` is a sampler of the given type, on unit 0. */
export function sample(gl, samplerType, expression) {
  gl.getExtension('EXT_color_buffer_float');
  const body = `uniform highp ${samplerType} t; out vec4 result; void main() { result = vec4(${expression}); }`;
  useProgram(gl, COVER, body);
  bindFramebuffer(gl);
  attachRenderbuffer(gl, gl.COLOR_ATTACHMENT0, gl.RGBA32F);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  const values = new Float32Array(4);
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.FLOAT, values);
  return [...values];
}

export const near = (values, digits = 2) => values.map((value) => expect.closeTo(value, digits));
