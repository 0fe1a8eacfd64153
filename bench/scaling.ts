// How time and memory grow with ten times the work. Linear growth is a factor of 10.
import { connect } from '../client/node.ts';
import { type Benchmark, figure, median, millisecondsOf, repeat, residentMegabytes, withServer } from './harness.ts';
import { panels, particles, terrain } from './scenes/basic.ts';
import type { Scene } from './scenes/scene.ts';

interface Load {
  readonly scene: Scene;
  readonly pixels?: number;
  readonly sessions?: number;
}

const LOADS: Record<string, (factor: number) => Load> = {
  '100,000 triangles in a list': (factor) => ({ scene: terrain(100_000 * factor) }),
  '1 million pixels': (factor) => ({ scene: terrain(2000), pixels: 1e6 * factor }),
  '50,000 vertex calls': (factor) => ({ scene: particles(10_000 * factor) }),
  '1,500 other calls': (factor) => ({ scene: panels(500 * factor) }),
  '10 sessions': (factor) => ({ scene: terrain(2000), sessions: 10 * factor }),
};

/** The time for every session to draw a frame, and the memory that the server has grown by. */
const costOf = ({ scene, pixels = 1e6, sessions = 1 }: Load): Promise<[number, number]> =>
  withServer([], async ({ url }) => {
    const idle = await residentMegabytes(url);
    const side = Math.round(Math.sqrt(pixels));
    const drawers = await repeat(sessions, async () => {
      const gl = await connect(url, { width: side, height: side });
      return { gl, frame: await scene(gl) };
    });
    const drawAll = (): Promise<unknown> =>
      Promise.all(
        drawers.map(({ gl, frame }) => {
          frame(gl);
          return gl.finish();
        }),
      );
    for (const start = performance.now(); performance.now() - start < 1500; ) await drawAll();
    const time = median(await repeat(9, () => millisecondsOf(drawAll)));
    const memory = (await residentMegabytes(url)) - idle;
    await Promise.all(drawers.map(({ gl }) => gl.close()));
    return [time, memory];
  });

export const scaling: Benchmark = async (report) => {
  for (const [name, load] of Object.entries(LOADS)) {
    const [small, large] = [await costOf(load(1)), await costOf(load(10))];
    const growth = ['ms', 'MB'].map(
      (unit, i) => `${figure(small[i], '')} to ${figure(large[i], unit)} (${figure(large[i] / small[i], 'times')})`,
    );
    report(`from ${name} to ten times as many`, growth.join(', '));
  }
};
