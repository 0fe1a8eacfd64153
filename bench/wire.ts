import { once } from 'node:events';
import { WebSocket } from 'ws';
import { type Context, connect } from '../client/node.ts';
import { type Benchmark, figure, median, millisecondsOf, repeat, start, withServer } from './harness.ts';
import { framesPerSecond } from './scenes.ts';

const TRIPS = 2000;
const VERTICES = 300_000;

const tripMicroseconds = async (trip: () => Promise<unknown>): Promise<number> =>
  1000 * median(await repeat(TRIPS, () => millisecondsOf(trip)));

/** The two take turns, so that both meet the same machine. */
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

/** The server transforms every vertex and culls every triangle, so no time goes to pixels. */
async function vertexCallsPerSecond(gl: Context): Promise<number> {
  gl.enable(gl.CULL_FACE);
  const frame = (): void => {
    gl.begin(gl.TRIANGLES);
    for (let i = 0; i < VERTICES; i += 3) {
      const x = i / VERTICES - 0.5;
      gl.vertex3f(x, 0, 0);
      gl.vertex3f(x, 0.1, 0);
      gl.vertex3f(x + 0.1, 0, 0);
    }
    gl.end();
  };
  return VERTICES * median((await repeat(6, () => framesPerSecond(gl, frame, 0.5))).slice(1));
}

export const wire: Benchmark = (report) =>
  withServer([], async ({ url }) => {
    const gl = await connect(url);
    const [query, echo] = await roundTrips(gl);
    report('the round trip of a bare ws echo', figure(echo, 'µs'));
    report('that of a query', `${figure(query, 'µs')}, ${figure(query / echo, 'times')}`);
    report('vertex3f calls, sent and transformed', figure((await vertexCallsPerSecond(gl)) / 1e6, 'million a second'));
    await gl.close();
  });
