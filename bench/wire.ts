import { once } from 'node:events';
import { WebSocket } from 'ws';
import { type Context, connect } from '../client/node.ts';
import { framesPerSecond } from './frame-rate.ts';
import { type Benchmark, figure, median, millisecondsOf, repeat, start, withServer } from './harness.ts';
import type { Frame } from './scenes/scene.ts';

const TRIPS = 2000;
const CALLS = 300_000;
const WARM_UP_SECONDS = 3;

const tripMicroseconds = async (trip: () => Promise<unknown>): Promise<number> =>
  1000 * median(await repeat(TRIPS, () => millisecondsOf(trip)));

/** The query and the echo take turns, so that a change in the machine's speed affects both alike. */
async function roundTrips(gl: Context): Promise<[query: number, echo: number]> {
  const server = await start(new URL('echo-server.js', import.meta.url), []);
  const socket = new WebSocket(server.url);
  await once(socket, 'open');
  const message = new Uint8Array(16);
  const echo = (): Promise<unknown> => new Promise((answered) => socket.once('message', answered).send(message));
  const rounds = await repeat(10, async () => [
    await tripMicroseconds(() => gl.getError()),
    await tripMicroseconds(echo),
  ]);
  socket.terminate();
  await server.stop();
  const [query, bare] = [0, 1].map((side) => median(rounds.slice(3).map((round) => round[side])));
  return [query, bare];
}

function vertices(gl: Context): void {
  for (let i = 0; i < CALLS; i += 3) {
    const x = i / CALLS - 0.5;
    gl.vertex3f(x, 0, 0);
    gl.vertex3f(x, 0.1, 0);
    gl.vertex3f(x + 0.1, 0, 0);
  }
}

function coloredVertices(gl: Context): void {
  for (let i = 0; i < CALLS; i += 6) {
    const x = i / CALLS - 0.5;
    gl.color3f(1, 0, 0);
    gl.vertex2f(x, 0);
    gl.color3f(0, 1, 0);
    gl.vertex2f(x, 0.1);
    gl.color3f(0, 0, 1);
    gl.vertex2f(x + 0.1, 0);
  }
}

/** The server transforms every vertex and culls every triangle, so no time goes to pixels. */
async function callRate(gl: Context, triangles: Frame): Promise<string> {
  gl.enable(gl.CULL_FACE);
  const frame = (): void => {
    gl.begin(gl.TRIANGLES);
    triangles(gl);
    gl.end();
  };
  await framesPerSecond(gl, frame, WARM_UP_SECONDS);
  return figure((CALLS / 1e6) * median(await repeat(5, () => framesPerSecond(gl, frame, 0.5))), 'million a second');
}

export const wire: Benchmark = (report) =>
  withServer([], async ({ url }) => {
    const gl = await connect(url);
    const [query, echo] = await roundTrips(gl);
    report('the round trip of a bare ws echo', figure(echo, 'µs'));
    report('that of a query', `${figure(query, 'µs')}, ${figure(query / echo, 'times')}`);
    report('vertex3f calls, sent and transformed', await callRate(gl, vertices));
    report('color3f and vertex2f calls in turn', await callRate(gl, coloredVertices));
    await gl.close();
  });
