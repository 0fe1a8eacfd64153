import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { type Context, connect } from '../client/node.ts';
import { type Benchmark, figure, median, millisecondsOf, percentile, repeat, withServer } from './harness.ts';

/** Each frame is one call that blends 200 layers over the whole of a 1080p picture. */
async function drawHeavily(gl: Context, isStopped: () => boolean): Promise<void> {
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA);
  gl.newList(1, gl.COMPILE);
  for (let layer = 0; layer < 200; layer++) gl.rectf(-1, -1, 1, 1);
  gl.endList();
  while (!isStopped()) {
    gl.callList(1);
    await gl.finish();
  }
  await gl.close();
}

export const fairness: Benchmark = (report) =>
  withServer([], async ({ url }) => {
    // Sessions go to the workers in turn, so each gets two of these.
    const heavy = await repeat(2 * availableParallelism(), () => connect(url, { width: 1920, height: 1080 }));
    const light = await connect(url);
    let isStopped = false;
    const drawing = Promise.all(heavy.map((gl) => drawHeavily(gl, () => isStopped)));
    const times = await repeat(1000, async () => {
      await setTimeout(2);
      light.clear(light.COLOR_BUFFER_BIT);
      return millisecondsOf(() => light.getError());
    });
    isStopped = true;
    await Promise.all([drawing, light.close()]);
    report('a round trip while every worker is busy, median', figure(median(times), 'ms'));
    report('at the 99th percentile', figure(percentile(times, 0.99), 'ms'));
  });
