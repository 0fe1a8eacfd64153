import { describe, expect, test } from 'vitest';
import { builtinCases, inputsAt, withConstants } from '../../../support/glsl/builtin-cases.ts';
import { sharedCanvases } from '../../../support/glsl/canvases.ts';
import { STAGES, shaderSeeds } from '../../../support/glsl/check.ts';
import { disagreements, jobOf, predict } from '../../../support/glsl/shader-case.ts';

const draw = sharedCanvases();

describe.each(shaderSeeds(1))('with the inputs of seed %i', (seed) => {
  test.each(builtinCases(seed))('$name is as precise as GLSL ES 3.00 section 4.5.1 asks', (builtin) => {
    const { shader } = builtin;
    const jobs = STAGES.map((stage) => jobOf({ ...shader, stage }));
    const expected = predict(jobs[0]);
    // The front end computes the same functions on constants, which the interpreter then only has to copy.
    const folded = expected.map((_, pixel) => {
      const constants = pixel % 8 === seed % 8 && withConstants(builtin, pixel);
      return constants ? predict(jobOf(constants))[0] : undefined;
    });
    const runs = { vertex: draw(jobs[0]), fragment: draw(jobs[1]), folded };
    for (const [where, actual] of Object.entries(runs)) {
      const wrong = disagreements(expected, actual).slice(0, 3);
      const explained = wrong.map((each) => JSON.stringify({ ...each, inputs: inputsAt(shader, each.pixel) }));
      expect(explained, [where, ...builtin.assignments, ...explained].join('\n')).toEqual([]);
    }
  });
});
