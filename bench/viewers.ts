import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import sharp from 'sharp';
import { WebSocket } from 'ws';
import { type Context, connect, type ShownPicture, watch } from '../client/node.ts';
import { encode } from '../protocol/wire/codec.ts';
import { SUBPROTOCOL } from '../protocol/wire/messages.ts';
import { type Benchmark, type Draw, figure, loadExample, median, withServer } from './harness.ts';

const SECONDS = 4;
/** This is above 60, so that the figure shows the limit of the stream and not that of the program. */
const DRAWN_FPS = 90;

async function animate(gl: Context, draw: Draw, seconds: number): Promise<void> {
  const start = performance.now();
  for (let frame = 1; performance.now() - start < seconds * 1000; frame++) {
    draw({ seconds: performance.now() / 1000 });
    await Promise.all([gl.ready(), setTimeout(Math.max(0, start + (frame * 1000) / DRAWN_FPS - performance.now()))]);
  }
}

const decode = ({ patches }: ShownPicture): Promise<unknown> =>
  Promise.all(patches.map((patch) => patch[4] !== 'solid' && sharp(patch[5]).raw().toBuffer()));

/** Each viewer's frames a second. A frame counts once it is received, or decoded too. */
async function watchRates(url: string, gl: Context, draw: Draw, count: number, decodes: boolean): Promise<number[]> {
  const viewers = await Promise.all(Array.from({ length: count }, () => watch(url, { session: gl.session })));
  await animate(gl, draw, 1);
  const frames = viewers.map(() => 0);
  for (const [i, viewer] of viewers.entries()) {
    viewer.on('picture', async (picture) => {
      if (decodes) await decode(picture);
      frames[i]++;
    });
  }
  await animate(gl, draw, SECONDS);
  const rates = frames.map((each) => each / SECONDS);
  await Promise.all(viewers.map((viewer) => viewer.close()));
  return rates;
}

async function stalledViewer(url: string, session: string): Promise<WebSocket> {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/v1/sessions/${session}/socket`, SUBPROTOCOL);
  await once(socket, 'open');
  socket.send(encode(['hello', { watch: true }]));
  socket.pause();
  return socket;
}

async function smallChange(url: string): Promise<[number, number]> {
  const gl = await connect(url, { width: 1920, height: 1080, doubleBuffer: true });
  const draw = await loadExample('textured', gl);
  draw({ seconds: 0 });
  await gl.finish();
  const viewer = await watch(url, { session: gl.session });
  let bytes = 0;
  viewer.on('picture', (picture) => {
    bytes += picture.bytes;
  });
  const bytesOf = async (change: () => void): Promise<number> => {
    bytes = 0;
    change();
    await Promise.all([gl.finish(), setTimeout(1500)]);
    return bytes;
  };
  await bytesOf(() => {});
  const still = await bytesOf(() => draw({ seconds: 0 }));
  gl.enable(gl.SCISSOR_TEST);
  gl.scissor(944, 496, 32, 32);
  const changed = await bytesOf(() => draw({ seconds: 1 }));
  await Promise.all([viewer.close(), gl.close()]);
  return [changed, still];
}

export const viewers: Benchmark = (report) =>
  withServer([], async ({ url }) => {
    const gl = await connect(url, { width: 1280, height: 720, doubleBuffer: true });
    const draw = await loadExample('gears', gl);
    report('720p gears, one viewer that decodes', figure((await watchRates(url, gl, draw, 1, true))[0], 'fps'));
    const fifty = await watchRates(url, gl, draw, 50, false);
    report('50 viewers, the slowest', figure(Math.min(...fifty), 'fps'));
    const stalled = await stalledViewer(url, gl.session);
    const beside = await watchRates(url, gl, draw, 50, false);
    stalled.terminate();
    report('their median beside a stalled viewer', figure((100 * median(beside)) / median(fifty), '% of before'));
    await gl.close();
    const [changed, still] = await smallChange(url);
    report('a 32 by 32 change in a textured 1080p picture', figure(changed, 'bytes'));
    report('drawing the same picture again', figure(still, 'bytes'));
  });
