import { createCanvas } from 'telegl/webgl';
import { afterAll } from 'vitest';
import { drawJob } from './draw-job.ts';
import type { Job } from './shader-case.ts';

/** Draws jobs with telegl, on one canvas for each version of WebGL that lasts for all the tests of a file. */
export function sharedCanvases() {
  const canvases = { 100: createCanvas(1, 1), 300: createCanvas(1, 1) };
  afterAll(() => Promise.all(Object.values(canvases).map((canvas) => canvas.close())));
  return (job: Job) => drawJob(canvases[job.version].getContext(job.version === 300 ? 'webgl2' : 'webgl'), job);
}
