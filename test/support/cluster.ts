import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect } from 'vitest';
import { scratchFolder, serve, startProcess } from './cli.ts';

export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 100 });

/** Below the range from which the system picks ports, so that none is taken while its program is restarting. */
let nextPort = 20_000 + (process.pid % 100) * 100;

async function freePort(): Promise<number> {
  const probe = createServer().listen(++nextPort, '127.0.0.1');
  if (
    !(await once(probe, 'listening').then(
      () => true,
      () => false,
    ))
  )
    return freePort();
  const { port } = probe.address();
  await new Promise((done) => probe.close(done));
  return port;
}

const accepts = (port: number) =>
  new Promise((done) => {
    const socket = connect(port, '127.0.0.1', () => done(socket.destroy() && true)).on('error', () => done(false));
  });

/** Real Redis, HAProxy with the shipped configuration, and three of the four servers that it knows. */
export async function startCluster() {
  const [redisPort, publicPort, ...ports] = [
    await freePort(),
    await freePort(),
    await freePort(),
    await freePort(),
    await freePort(),
    await freePort(),
  ];
  const cluster = {
    url: `http://127.0.0.1:${publicPort}`,
    redisPort,
    servers: [],
    redis: undefined,
    async startRedis() {
      cluster.redis = startProcess('redis-server', [
        '--port',
        String(redisPort),
        '--bind',
        '127.0.0.1',
        '--save',
        '',
        '--dir',
        scratchFolder(),
      ]);
      await eventually(() => accepts(redisPort)).toBe(true);
    },
    async startServer(index: number) {
      cluster.servers[index] = await serve([
        '--port',
        String(ports[index]),
        '--store',
        `redis://127.0.0.1:${redisPort}`,
        '--workers',
        '1',
      ]);
    },
    /** The names of the sessions that one server itself has. */
    async sessionsOn(index: number) {
      const { sessions } = await (
        await fetch(`${cluster.servers[index].url}/v1/sessions`, { headers: { 'telegl-passed-on': '1' } })
      ).json();
      return sessions.map(({ name }) => name);
    },
  };
  await cluster.startRedis();
  await Promise.all([0, 1, 2].map(cluster.startServer));
  const addresses = Object.fromEntries(ports.map((port, i) => [`TELEGL_SERVER_${i + 1}`, `127.0.0.1:${port}`]));
  const { output } = startProcess('haproxy', ['-db', '-f', 'docker/haproxy.cfg'], {
    env: { ...process.env, ...addresses, TELEGL_LISTEN: `127.0.0.1:${publicPort}` },
  });
  await eventually(async () => (await accepts(publicPort)) || output.stderr).toBe(true);
  return cluster;
}
