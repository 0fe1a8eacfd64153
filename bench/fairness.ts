import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { type Context, connect } from '../client/node.ts';
import {
  type Benchmark,
  figure,
  median,
  millisecondsOf,
  percentile,
  type Report,
  repeat,
  start,
  withServer,
} from './harness.ts';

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

async function reportRoundTrips(url: string, label: string, report: Report): Promise<void> {
  const light = await connect(url);
  const times = await repeat(1000, async () => {
    await setTimeout(2);
    light.clear(light.COLOR_BUFFER_BIT);
    return millisecondsOf(() => light.getError());
  });
  await light.close();
  report(label, `${figure(median(times), 'ms')}; ${figure(percentile(times, 0.99), 'ms')} at the 99th percentile`);
}

/** Sessions go to the workers in turn, so each gets two. */
const HEAVY_SESSIONS = 2 * availableParallelism();

export const fairness: Benchmark = async (report) => {
  await withServer([], async ({ url }) => {
    const heavy = await repeat(HEAVY_SESSIONS, () => connect(url, { width: 1920, height: 1080 }));
    let isStopped = false;
    const drawing = Promise.all(heavy.map((gl) => drawHeavily(gl, () => isStopped)));
    await reportRoundTrips(url, 'a round trip while every worker blends', report);
    isStopped = true;
    await drawing;
  });
  await withServer([], async ({ url }) => {
    const script = new URL('webgl/busy-client.js', import.meta.url);
    const clients = await Promise.all(Array.from({ length: HEAVY_SESSIONS }, () => start(script, [url])));
    await reportRoundTrips(url, 'while every worker runs heavy shaders and compiles new ones', report);
    await Promise.all(clients.map((client) => client.stop()));
  });
};
