import { expect, test } from 'vitest';
import { open, program } from './loopback.ts';

const VERTEX = `uniform vec2 a[3]; uniform bool b; uniform mat2x3 m; uniform sampler2D s; in vec4 p;
  void main() { gl_Position = p + texture(s, a[int(b)] + a[2]) + m[0].x; }`;

function start() {
  const context = open();
  const made = program(context.gl, VERTEX);
  const at = (name) => context.gl.getUniformLocation(made, name);
  return { ...context, made, at, read: (name) => context.gl.getUniform(made, at(name)) };
}

test('a uniform takes only its own type and number of values', () => {
  const { gl, errorOf, at } = start();
  expect(errorOf(() => gl.uniform2i(at('a'), 1, 2))).toBe('INVALID_OPERATION');
  expect(errorOf(() => gl.uniform2fv(at('a'), [1, 2, 3]))).toBe('INVALID_VALUE');
  expect(errorOf(() => gl.uniform1iv(at('b'), [1, 2]))).toBe('INVALID_OPERATION');
  expect(errorOf(() => gl.uniform1f(at('s'), 0))).toBe('INVALID_OPERATION');
  expect(errorOf(() => gl.uniform1i(at('s'), 32))).toBe('INVALID_VALUE');
  expect(errorOf(() => gl.uniform1i(null, 32))).toBe('NO_ERROR');
});

test('values reach the same words on both sides, and never the next uniform', () => {
  const { gl, at, read, sync } = start();
  gl.uniform2fv(at('a[2]'), [0, 1, 2, 3, 4], 1);
  gl.uniform1f(at('b'), -0);
  gl.uniformMatrix2x3fv(at('m'), true, [1, 2, 3, 4, 5, 6]);
  expect([[...read('a[1]')], [...read('a[2]')], read('b'), [...read('m')]]).toEqual([
    [0, 0],
    [1, 2],
    false,
    [1, 3, 5, 2, 4, 6],
  ]);
  const { values, program: linked } = sync().state.program.link;
  const { word } = linked.uniforms.find(({ name }) => name === 'm');
  expect([...new Float32Array(values.buffer, 4 * word, 6)]).toEqual([1, 3, 5, 2, 4, 6]);
});

test('a value that has not changed is not sent again', () => {
  const { gl, at, sync } = start();
  const sent = (value) => {
    const before = sync().bytes;
    gl.uniform2f(at('a'), value, 0);
    return sync().bytes - before;
  };
  expect(sent(1)).toBeGreaterThan(sent(1) + 16);
});

test('linking again applies bindings, resets uniforms and outdates locations', () => {
  const { gl, errorOf, made, at, read } = start();
  const old = at('b');
  gl.uniform1i(old, 1);
  gl.bindAttribLocation(made, 5, 'p');
  expect(gl.getAttribLocation(made, 'p')).toBe(0);
  gl.linkProgram(made);
  expect([gl.getAttribLocation(made, 'p'), read('b')]).toEqual([5, false]);
  expect(errorOf(() => gl.uniform1i(old, 1))).toBe('INVALID_OPERATION');
  gl.detachShader(made, gl.getAttachedShaders(made)[1]);
  gl.linkProgram(made);
  expect(gl.getProgramInfoLog(made)).toContain('no compiled fragment shader');
  expect(errorOf(() => gl.drawArrays(gl.POINTS, 0, 1))).toBe('INVALID_OPERATION');
});

test("names are held to WebGL's characters, lengths and prefixes", () => {
  const { gl, errorOf, made } = start();
  expect(errorOf(() => gl.getUniformLocation(made, 'a$'))).toBe('INVALID_VALUE');
  expect(errorOf(() => gl.getAttribLocation(made, 'a'.repeat(1025)))).toBe('INVALID_VALUE');
  expect(errorOf(() => gl.bindAttribLocation(made, 0, '_webgl_a'))).toBe('INVALID_OPERATION');
});
