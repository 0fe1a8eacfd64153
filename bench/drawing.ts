import { availableParallelism } from 'node:os';
import { connect } from '../client/node.ts';
import { type Benchmark, figure, median, repeat, withServer } from './harness.ts';
import { connectMesa } from './mesa.ts';
import { hasMesa } from './mesa-player.ts';
import { framesPerSecond, SCENES, type Scene } from './scenes.ts';

const CONFIG = { width: 1280, height: 720, doubleBuffer: true };
const SECONDS = 0.5;

/** The first round warms up. */
const settled = async (measure: () => Promise<number>): Promise<number> => median((await repeat(4, measure)).slice(1));

async function llvmpipeRate(scene: Scene, threads: number): Promise<number> {
  const gl = await connectMesa(CONFIG, { threads });
  const frame = await scene(gl);
  return settled(() => gl.rate(frame, SECONDS)).finally(gl.close);
}

export const drawing: Benchmark = (report) =>
  withServer([], async ({ url }) => {
    if (!hasMesa()) report('llvmpipe', 'is not installed (docs/performance.md)');
    for (const [name, scene] of Object.entries(SCENES)) {
      const gl = await connect(url, CONFIG);
      const frame = await scene(gl);
      const ours = await settled(() => framesPerSecond(gl, frame, SECONDS)).finally(gl.close);
      const theirs =
        hasMesa() && Math.max(await llvmpipeRate(scene, 0), await llvmpipeRate(scene, availableParallelism()));
      const comparison = theirs ? `, llvmpipe ${figure(theirs, 'fps')}, ${figure(ours / theirs, 'times')}` : '';
      report(name, figure(ours, 'fps') + comparison);
    }
  });
