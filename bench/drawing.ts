import { availableParallelism } from 'node:os';
import { connect } from '../client/node.ts';
import { framesPerSecond } from './frame-rate.ts';
import { type Benchmark, figure, settled, withServer } from './harness.ts';
import { connectMesa } from './mesa.ts';
import { hasMesa } from './mesa-player.ts';
import { SCENES } from './scenes/catalogue.ts';
import type { Scene } from './scenes/scene.ts';

const CONFIG = { width: 1280, height: 720, doubleBuffer: true };
const SECONDS = 0.5;

async function llvmpipeRate(scene: Scene, threads: number): Promise<number> {
  const gl = await connectMesa(CONFIG, { threads });
  const frame = await scene(gl);
  return settled(() => gl.rate(frame, SECONDS)).finally(gl.close);
}

/** Measures the scenes of these names. */
export const drawing =
  (names: readonly string[]): Benchmark =>
  (report) =>
    withServer([], async ({ url }) => {
      if (!hasMesa()) report('llvmpipe', 'is not installed (docs/performance.md)');
      for (const name of names) {
        const { description, scene } = SCENES[name];
        const gl = await connect(url, CONFIG);
        const frame = await scene(gl);
        const ours = await settled(() => framesPerSecond(gl, frame, SECONDS)).finally(gl.close);
        const theirs =
          hasMesa() && Math.max(await llvmpipeRate(scene, 0), await llvmpipeRate(scene, availableParallelism()));
        const comparison = theirs ? `, llvmpipe ${figure(theirs, 'fps')}, ${figure(ours / theirs, 'times')}` : '';
        report(`${name}: ${description}`, figure(ours, 'fps') + comparison);
      }
    });
