import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect } from 'vitest';
import { run, scratchFolder, serve, startProcess } from './cli.ts';

export const eventually = (read) => expect.poll(read, { interval: 100 });

/**
 * Below the range from which the system picks ports, so that none is taken while its program is restarting. Test files that
 * run side by side have a range each.
 */
let nextPort = 20_000 + (Number(process.env.VITEST_POOL_ID) % 40) * 300;

export async function freePort(): Promise<number> {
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

/** A real Redis, which keeps its port and folder when it is started again. It writes a snapshot only at SAVE. */
export async function startRedis(flags: string[] = []) {
  const [port, folder] = [await freePort(), scratchFolder()];
  const redis = {
    port,
    url: `redis://127.0.0.1:${port}`,
    child: undefined,
    exited: undefined,
    async start(...more: string[]) {
      const place = ['--port', String(port), '--bind', '127.0.0.1', '--save', '', '--dir', folder];
      Object.assign(redis, startProcess('redis-server', [...place, ...flags, ...more]));
      await eventually(() => accepts(port)).toBe(true);
    },
    async crash() {
      redis.child.kill('SIGKILL');
      await redis.exited;
    },
    cli: async (...command: unknown[]) => (await run('redis-cli', ['-p', port, ...command].map(String))).stdout.trim(),
  };
  await redis.start();
  // This is how a Redis looks that has been in use for a while. In a new one, the first sessions wait for a recovery.
  const [, id] = /run_id:(\w+)/.exec(await redis.cli('info', 'server'));
  await redis.cli('hset', 'telegl:recovery', 'run', id, 'start', 0);
  return redis;
}

export const serveOn = (store: string, flags: string[] = [], options = {}) =>
  serve(['--store', store, '--workers', '1', ...flags], options);

/** The names of the sessions that one server itself has. */
export async function sessionsAt({ url }) {
  const { sessions } = await (await fetch(`${url}/v1/sessions`, { headers: { 'telegl-passed-on': '1' } })).json();
  return sessions.map(({ name }) => name);
}

/** The lines of a server's log that have this message. */
export const logged = ({ output }, message: string) =>
  output.stderr
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line))
    .filter(({ msg }) => msg === message);

/** Real Redis, HAProxy with the shipped configuration, and some of the four servers that it knows, each with its flags. */
export async function startCluster(flagsOfEach: string[][] = [[], [], []]) {
  const redis = await startRedis();
  const [publicPort, ...ports] = [
    await freePort(),
    await freePort(),
    await freePort(),
    await freePort(),
    await freePort(),
  ];
  const cluster = {
    url: `http://127.0.0.1:${publicPort}`,
    servers: [],
    redis,
    async startServer(index: number) {
      cluster.servers[index] = await serveOn(redis.url, [
        '--port',
        String(ports[index]),
        ...(flagsOfEach[index] ?? []),
      ]);
    },
    sessionsOn: (index: number) => sessionsAt(cluster.servers[index]),
  };
  await Promise.all(flagsOfEach.map((_, index) => cluster.startServer(index)));
  const addresses = Object.fromEntries(ports.map((port, i) => [`TELEGL_SERVER_${i + 1}`, `127.0.0.1:${port}`]));
  const { output } = startProcess('haproxy', ['-db', '-f', 'docker/haproxy.cfg'], {
    env: { ...process.env, ...addresses, TELEGL_LISTEN: `127.0.0.1:${publicPort}` },
  });
  await eventually(async () => (await accepts(publicPort)) || output.stderr).toBe(true);
  return cluster;
}
