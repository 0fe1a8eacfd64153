// The interpreter shares the front end with the compiler, so another implementation has to vouch for the two of them.
import { test } from 'vitest';
import { SWIFTSHADER, sharedBrowser } from '../support/browser.ts';
import { expectAgreement, STAGES, shaderSeeds } from '../support/glsl/check.ts';
import { drawJob } from '../support/glsl/draw-job.ts';
import { randomShader } from '../support/glsl/random-shader.ts';
import type { Job } from '../support/glsl/shader-case.ts';

const newPage = sharedBrowser(SWIFTSHADER);

async function swiftShader() {
  const page = await newPage();
  await page.evaluate(`{
    const contexts = { 100: new OffscreenCanvas(1, 1).getContext('webgl'), 300: new OffscreenCanvas(1, 1).getContext('webgl2') };
    window.draw = (job) => (${drawJob})(contexts[job.version], job);
  }`);
  return (job: Job) => page.evaluate((each) => window.draw(each), job);
}

test.each(shaderSeeds(2))('SwiftShader agrees with the interpreter on the random shaders of seed %i', async (seed) => {
  const draw = await swiftShader();
  for (const version of [100, 300] as const) {
    for (const stage of STAGES) await expectAgreement(randomShader(seed, version, stage), draw);
  }
});
