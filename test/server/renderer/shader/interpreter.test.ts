// The model itself: that it gives the answers that the specification does, and that its tests could see a fault.
import { expect, test } from 'vitest';
import { builtinCases } from '../../../support/glsl/builtin-cases.ts';
import { BUILTIN_NAMES } from '../../../support/glsl/builtins.ts';
import { STAGES } from '../../../support/glsl/check.ts';
import { randomShader } from '../../../support/glsl/random-shader.ts';
import { allows, UNDEFINED } from '../../../support/glsl/scalars.ts';
import { jobOf, predict, sharpness } from '../../../support/glsl/shader-case.ts';
import { shrink } from '../../../support/glsl/shrink.ts';
import { seeds } from '../../../support/random.ts';

/** `one` and `two` are uniforms, so that the front end cannot fold what uses them. */
function resultsOf(statements: string, functions = '') {
  const body = `uniform int one; uniform float two; ${functions} void main() { ${statements} }`;
  const uniforms = { one: [1], two: [2] };
  return predict(jobOf({ version: 300, stage: 'fragment', width: 1, height: 1, body, uniforms }))[0];
}

test.each([
  ['mat2(1, two, 3, 4) * vec2(1, 10), vec2(1, 10) * mat2(1, two, 3, 4)', [31, 42, 21, 43]],
  ['16777216.0 + two / 2.0, mod(-3.0, two), roundEven(two + 0.5), mat3(mat2(two))[2][2]', [16777216, 1, 2, 1]],
  ['0x7fffffff + one, -7 / (2 * one), -8 >> one, uint(-one) >> 31', [-(2 ** 31), -3, -4, 1]],
  ['vec3(4, 5, 6)[7 * one], vec3(4, 5, 6)[-one], int(-1.75 * two), bool(two)', [6, 4, -3, 1]],
  ['1 / (one - 1), -one % 2, 1 << (32 * one), sqrt(-two)', [UNDEFINED, UNDEFINED, UNDEFINED, UNDEFINED]],
])('vec4(%s)', (parts, expected) => {
  expect(resultsOf(`result0 = vec4(${parts});`).slice(0, 4)).toEqual(expected);
});

test('cases fall through, continue goes to the step, and arguments are copied in and out', () => {
  const results = resultsOf(
    `for (int i = 0; i < 4; i++) {
      switch (i) { case 0: result2.x += 1; default: result2.x += 10; break; case 2: continue; }
      result2.y++;
    }
    result2.z = twice(total);
    if (one == 1 || ++total > 0) result2.w = total;`,
    'int total = 3; int twice(inout int n) { n *= 2; return total; }',
  );
  expect(results.slice(8, 12)).toEqual([31, 3, 3, 6]);
});

test('an inexact result is a narrow range, and a branch that depends on where in it is not judged', () => {
  const [third] = resultsOf('result0.x = two / 6.0;');
  expect([0, 2, 4].map((ulps) => allows(third, Math.fround(1 / 3) + ulps * 2 ** -25))).toEqual([true, true, false]);
  expect(resultsOf('if (two * 3.0 / 3.0 < two) discard;')).toBeUndefined();
});

test('most results of random shaders are known closely, and differ between invocations', () => {
  const shaders = seeds(5).flatMap((seed) =>
    STAGES.flatMap((stage) => [randomShader(seed, 100, stage), randomShader(seed, 300, stage)]),
  );
  const predictions = shaders.map((shader) => predict(jobOf(shader)));
  expect(sharpness(predictions.flat())).toBeGreaterThan(0.85);
  const varied = predictions.filter((pixels) => new Set(pixels.map((each) => JSON.stringify(each))).size > 4);
  expect(varied.length / shaders.length).toBeGreaterThan(0.8);
});

test('every built-in function has a test of its precision, with many results that are known closely', () => {
  const cases = builtinCases(0);
  expect(BUILTIN_NAMES.filter((name) => !cases.some((each) => each.name === name))).toEqual([]);
  const vague = cases.filter(
    ({ shader, written }) => sharpness(predict(jobOf({ ...shader, stage: 'vertex' })), written) < 0.4,
  );
  expect(vague.map(({ name }) => name)).toEqual([]);
});

test('shrinking keeps only what a failure needs', async () => {
  const body = ['void main() {', '  a = 1;', '  if (a > 2) {', '    b = (c + max(fault, 2));', '  }', '}'].join('\n');
  const shrunk = await shrink(body, (text) => /main[^}]*fault/.test(text));
  expect(shrunk.split(/\s+/).join(' ')).toBe('void main() { b = fault; }');
});
