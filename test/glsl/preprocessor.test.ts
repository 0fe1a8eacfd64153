import { expect, test } from 'vitest';
import { compile, compileSource, fold } from './shaders.ts';

test.each([
  ['#define A 2\n#define B(x, y) x * y + A', 'B(1 + 2, (3))', 9],
  ['#define TWICE(f, x) f(f(x))\n#define NEXT(x) (x + 1)', 'TWICE(NEXT, 1)', 3],
  ['const int A = 4;\n#define A A + 1', 'A', 5],
  ['const int F = 7;\n#define F(x) x', 'F + F\n(1)', 8],
  ['#define F() 3\n#define G (4)', 'F() + G', 7],
  ['#define F(x) x', 'F(\n#ifdef F\n1\n#else\n2\n#endif\n)', 1],
  ['#define m(a)\n#define a m((a)\na)', '6', 6],
  ['#define LO\\\nNG 1 /* a\nb */ + 2', 'LONG', 3],
  ['#if 0\n"é\n#elif defined(GL_ES) && (1 << 4) - 0x0F == 01 || NONE\n#define A 1\n#else\n#error\n#endif', 'A', 1],
  ['#define A 1\n#define A  1 \n#undef A\n#define A 2', 'A', 2],
  ['#line 40 3', '__LINE__ * __FILE__ + __VERSION__', 420],
  ['#define HERE() __LINE__\n#line 10', 'HERE(\n)', 11],
])('after %j, %j is %i', (globals, expression, value) => {
  expect(fold(expression, globals)).toEqual([value]);
});

test.each([
  ['#if NONE\n#endif', "'NONE' : no such macro"],
  ['#if 1 / 0\n#endif', 'division by zero'],
  ['#if 1', 'no #endif'],
  ['#if 0\n#else\n#elif 1\n#endif', 'after #else'],
  ['#define D defined(A)\n#if D\n#endif', 'cannot come from a macro'],
  ['#define A 1\n#define A 2', 'redefined'],
  ['#define GL_A', 'reserved'],
  ['#undef __LINE__', 'predefined'],
  ['#define F(a, a)', 'two parameters'],
  ['#define F(a) a\nF(1, 2)', 'takes 1 arguments, not 2'],
  ['#error out of cheese', "'out of cheese'"],
  ['#include <common>', 'no such directive'],
  ['#pragma optimize(maybe)', 'on or off'],
  ['int a;\n#version 100', 'before anything else'],
  ['int a;\n#extension all : disable', 'before any code'],
  ['/* open', 'no end'],
  ['int é;', "'\\u00e9' : the character is not allowed"],
  [`int ${'a'.repeat(257)};`, '256 characters in a token'],
])('%j is refused', (globals, cause) => {
  expect(compile(100, globals)).toEqual({ shader: undefined, log: expect.stringContaining(cause) });
});

test('a log counts the lines of comments, continuations and every kind of line break', () => {
  const { log } = compileSource('/* 1\n2 */ // 2 \\\n3\r\nvoid ma\\\nin() {\r  x; }');
  expect(log).toBe("ERROR: 0:6: 'x' : undeclared identifier\n");
});

test('GLSL ES 3.00 needs WebGL 2, and the first line', () => {
  const source = '#version 300 es\nvoid main() {}';
  expect(compileSource(source).shader.version).toBe(300);
  expect(compileSource(source, { webglVersion: 1 }).log).toContain('WebGL 1 has no such version');
  expect(compileSource(`\n${source}`).log).toContain('first line');
});

test.each([
  ['OES_standard_derivatives', 'GL_OES_standard_derivatives', 'fragment', 'fwidth(gl_FragCoord.x);'],
  ['EXT_frag_depth', 'GL_EXT_frag_depth', 'fragment', 'gl_FragDepthEXT = 0.5;'],
  ['EXT_shader_texture_lod', 'GL_EXT_shader_texture_lod', 'fragment', 'texture2DLodEXT(s, vec2(0), 1.0);'],
  ['WEBGL_draw_buffers', 'GL_EXT_draw_buffers', 'fragment', 'gl_FragData[3] = vec4(1);'],
  ['WEBGL_multi_draw', 'GL_ANGLE_multi_draw', 'vertex', 'gl_DrawID;'],
])('%s has to be enabled in the context and in the shader', (inWebGL, name, stage, body) => {
  const attempt = (behavior, extensions) =>
    compile(100, `#extension ${name} : ${behavior}\nuniform sampler2D s;@${body}`, { stage, extensions }).log;
  expect(attempt('require', [inWebGL])).toBe('');
  expect(attempt('disable', [inWebGL])).toMatch(/^ERROR: 0:4: /);
  expect(attempt('enable', [])).toMatch(/^WARNING: 0:2: .*\nERROR: 0:4: /);
  expect(attempt('require', [])).toMatch(/^ERROR: 0:2: .*getExtension/);
});
