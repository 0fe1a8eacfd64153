import { describe, test } from 'vitest';
import { sharedCanvases } from '../../../support/glsl/canvases.ts';
import { expectAgreement, STAGES, shaderSeeds } from '../../../support/glsl/check.ts';
import { randomShader } from '../../../support/glsl/random-shader.ts';

const draw = sharedCanvases();

describe.each([100, 300] as const)('a random shader of version %i', (version) => {
  describe.each(STAGES)('in the %s stage', (stage) => {
    test.each(shaderSeeds(version === 300 ? 12 : 5))('agrees with the interpreter for seed %i', async (seed) => {
      await expectAgreement(randomShader(seed, version, stage), draw);
    });
  });
});
