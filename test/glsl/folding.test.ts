import { expect, test } from 'vitest';
import { fold } from './shaders.ts';

test.each([
  ['0.1 + 0.2', [Math.fround(Math.fround(0.1) + Math.fround(0.2))]],
  ['ivec3(-7 / 2, 2147483647 + 1, 123456789 * 987654321)', [-3, -2147483648, -67153019]],
  ['uvec3(0u - 1u, 0x80000000u >> 31, ~0u % 10u)', [4294967295, 1, 5]],
  ['ivec3(-8 >> 1, 010 | 1, 0xFFFFFFFF)', [-4, 9, -1]],
  ['ivec4(-1.9, true, bvec2(0.5, 0))', [-1, 1, 1, 0]],
  ['mat2(3)', [3, 0, 0, 3]],
  ['mat3(mat2(1, 2, 3, 4))', [1, 2, 0, 3, 4, 0, 0, 0, 1]],
  ['mat3x2(1, 2, 3, 4, 5, 6) * vec3(1, 10, 100)', [531, 642]],
  ['vec2(1, 10) * mat3x2(1, 2, 3, 4, 5, 6)', [21, 43, 65]],
  ['mat3x2(1, 2, 3, 4, 5, 6) * mat2x3(1, 0, 0, 0, 1, 1)', [1, 2, 8, 10]],
  ['transpose(mat3x2(1, 2, 3, 4, 5, 6))', [1, 3, 5, 2, 4, 6]],
  ['outerProduct(vec2(1, 2), vec3(1, 10, 100))', [1, 2, 10, 20, 100, 200]],
  ['inverse(mat2(1, 2, 3, 4))', [-2, 1, 1.5, -0.5]],
  ['determinant(mat3(2, 0, 1, 1, 3, 2, 1, 1, 4))', [18]],
  ['roundEven(vec4(0.5, 1.5, 2.5, -3.5))', [0, 2, 2, -4]],
  ['mod(vec2(-1, 7), 3.0)', [2, 1]],
  ['mix(vec2(1, 2), vec2(3, 4), bvec2(true, false))', [3, 2]],
  ['smoothstep(0.0, 4.0, vec3(-1, 1, 5))', [0, 0.15625, 1]],
  ['vec2(atan(1.0, -1.0), atan(1.0))', [Math.fround(0.75 * Math.PI), Math.fround(0.25 * Math.PI)]],
  ['cross(vec3(1, 2, 3), vec3(4, 5, 6))', [-3, 6, -3]],
  ['reflect(vec2(1, -1), vec2(0, 1))', [1, 1]],
  ['refract(vec2(1, 0), vec2(0, 1), 2.0)', [0, 0]],
  ['not(lessThan(uvec2(1, 3), uvec2(2)))', [0, 1]],
  ['floatBitsToInt(-2.0)', [-0x40000000]],
  ['packHalf2x16(vec2(1, -65504))', [0xfbff3c00]],
  ['packHalf2x16(vec2(1e9, exp2(-24.0)))', [0x00017c00]],
  ['unpackHalf2x16(0xc0000001u)', [2 ** -24, -2]],
  ['packSnorm2x16(vec2(-1, 2))', [0x7fff8001]],
  ['unpackSnorm2x16(0x7fff8000u)', [-1, 1]],
  ['table[1].b.yx', [6, 5]],
  ['table.length() + gl_MaxDrawBuffers', [6]],
  ['table[0] != table[1] ? 1 : 2', [1]],
])('%s is %j', (expression, values) => {
  const table = 'struct S { int a; vec2 b; }; const S table[] = S[](S(1, vec2(2, 3)), S(4, vec2(5, 6)));';
  expect(fold(expression, table)).toEqual(values);
});
