// Redis as it is run: restarted from snapshots, failed over, full, evicting, behind TLS and ACLs, and as a cluster.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect as connectTcp } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { Redis } from 'ioredis';
import { connect } from 'telegl/client';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, run, scratchFolder, startProcess } from '../support/cli.ts';
import { eventually, freePort, logged, serveOn, sessionsAt, startRedis } from '../support/cluster.ts';
import { colorAt } from '../support/pixels.ts';
import { faultyProxy } from '../support/proxy.ts';
import { seeds } from '../support/random.ts';
import { clearBox } from '../support/screen.ts';
import { nextEvent, open } from '../support/server.ts';

const [RED, GREEN] = [
  [255, 0, 0, 255],
  [0, 255, 0, 255],
];
const RIGHTS = /^ACL SETUSER telegl on >PASSWORD (.*)$/m.exec(readFileSync('docs/redis.md', 'utf8'))[1].split(' ');

async function paint(gl, [red, green, blue]) {
  clearBox(gl, [0, 0, 4, 4], [red / 255, green / 255, blue / 255]);
  await gl.finish();
  return gl;
}
const create = async ({ url }, session: string, color) =>
  paint(await open(url, { session, width: 8, height: 8 }), color);
const leave = async (server, session: string, color) => (await create(server, session, color)).close();
const colorOf = async ({ url }, session: string) => colorAt(await open(url, { session }));
const statusOf = async ({ url }, path: string, method = 'GET') => (await fetch(url + path, { method })).status;
const healthOf = async ({ url }) => (await fetch(`${url}/healthz`)).json();
const returnsOf = (server) => logged(server, 'the leases are renewed').length;
const sessionsIn = (server, message: string) => logged(server, message).map(({ session }) => session);

function stop({ child, exited }) {
  child.kill('SIGTERM');
  return exited;
}

/** Saves a session on one server, and restores it on the next. */
async function expectHandover(store: string, options = {}) {
  const first = await serveOn(store, [], options);
  await leave(first, 'moved', GREEN);
  expect(await stop(first)).toBe(0);
  const second = await serveOn(store, [], options);
  expect(await colorOf(second, 'moved')).toEqual(GREEN);
  return second;
}

/** Gives a server 40 sessions that take 64 KiB each when saved, and Redis room for about half of them. */
async function overfill(redis, server, policy: string) {
  const names = seeds(40).map((i) => `noise-${i}`);
  for (const session of names) {
    const gl = await connect(server.url, { session, width: 128, height: 128 });
    gl.drawPixels(128, 128, gl.RGBA, gl.UNSIGNED_BYTE, randomBytes(128 * 128 * 4));
    await gl.close();
  }
  const used = Number(/used_memory:(\d+)/.exec(await redis.cli('info', 'memory'))[1]);
  await redis.cli('config', 'set', 'maxmemory', used + 20 * 2 ** 16, 'maxmemory-policy', policy);
  return names;
}

test('an older snapshot neither replaces a live session nor brings a deleted one back', async () => {
  const redis = await startRedis();
  const [first, second] = await Promise.all([serveOn(redis.url), serveOn(redis.url)]);
  for (const name of ['live', 'deleted', 'waiting']) await leave(first, name, RED);
  await stop(first);
  await redis.cli('save');
  const gl = await paint(await open(second.url, { session: 'live' }), GREEN);
  expect(await statusOf(second, '/v1/sessions/deleted', 'DELETE')).toBe(204);

  await redis.crash();
  await redis.start();
  const third = await serveOn(redis.url);
  expect([await colorOf(third, 'live'), await colorAt(gl), await colorOf(third, 'waiting')]).toEqual([
    GREEN,
    GREEN,
    RED,
  ]);
  expect(await statusOf(third, '/v1/sessions/deleted/frame')).toBe(404);
  expect(sessionsIn(second, 'Redis had an outdated saved copy, which is removed')).toEqual(['live', 'deleted']);
});

test("a snapshot's lease for a server that has stopped since does not end the session", async () => {
  const redis = await startRedis();
  const [first, second] = await Promise.all([serveOn(redis.url), serveOn(redis.url)]);
  await leave(first, 'moved', RED);
  await redis.cli('save');
  await stop(first);
  const gl = await paint(await open(second.url, { session: 'moved' }), GREEN);
  await redis.crash();
  await redis.start();
  await eventually(() => returnsOf(second)).toBe(1);
  expect(await colorAt(gl)).toEqual(GREEN);
});

test('a copy that was saved while a server was away outranks its live one', async () => {
  const redis = await startRedis();
  const [stalled, other] = await Promise.all([serveOn(redis.url), serveOn(redis.url)]);
  const closed = nextEvent(await create(stalled, 'twice', RED), 'close');
  stalled.child.kill('SIGSTOP');
  await redis.cli('flushall');
  await leave(other, 'twice', GREEN);
  await stop(other);
  stalled.child.kill('SIGCONT');
  expect([(await closed).code, await colorOf(stalled, 'twice')]).toEqual(['SESSION_LOST', GREEN]);
});

test('a server that starts just after an empty Redis takes neither a live name nor a new secret', async () => {
  const redis = await startRedis();
  const link = await faultyProxy(redis.url);
  const flags = ['--host', '0.0.0.0', '--port', String(await freePort())];
  const holder = await serveOn(link.url.replace('http', 'redis'), [
    ...flags,
    '--advertise',
    `http://127.0.0.1:${flags[3]}`,
  ]);
  const local = ({ url }) => url.replace('0.0.0.0', '127.0.0.1');
  await eventually(() => holder.output.stdout).toContain('#token=');
  const token = /#token=(\S+)/.exec(holder.output.stdout)[1];
  await paint(await open(local(holder), { session: 'live', width: 8, height: 8, token }), GREEN);

  link.allowance = () => -1;
  await redis.crash();
  await redis.start();
  const starting = serveOn(redis.url, ['--host', '0.0.0.0']);
  await eventually(() => redis.cli('exists', 'telegl:recovery')).toBe('1');
  link.allowance = () => Number.POSITIVE_INFINITY;
  link.cutAll();
  expect(await colorAt(await open(local(await starting), { session: 'live', width: 8, token }))).toEqual(GREEN);
});

test('a name that is asked for during a recovery waits for the server that has it', async () => {
  const redis = await startRedis();
  const holder = await serveOn(redis.url);
  await create(holder, 'live', GREEN);
  holder.child.kill('SIGSTOP');
  await redis.cli('flushall');
  const newcomer = await serveOn(redis.url);
  await redis.cli('config', 'resetstat');
  const joining = open(newcomer.url, { session: 'live', width: 8 });
  // A claim looks at the saved copy's time to live.
  await eventually(() => redis.cli('info', 'commandstats')).toContain('cmdstat_pttl');
  holder.child.kill('SIGCONT');
  expect([await colorAt(await joining), await sessionsAt(newcomer)]).toEqual([GREEN, []]);
});

test('after FAILOVER behind one endpoint, the health routes tell why, and the server finds the new primary', async () => {
  const primary = await startRedis(['--repl-diskless-sync-delay', '0']);
  const replica = await startRedis(['--replicaof', '127.0.0.1', String(primary.port)]);
  const endpoint = await faultyProxy(primary.url);
  const server = await serveOn(endpoint.url.replace('http', 'redis'));
  const gl = await create(server, 'kept', GREEN);
  await eventually(() => primary.cli('failover')).toBe('OK');

  await eventually(() => statusOf(server, '/readyz')).toBe(503);
  expect(await healthOf(server)).toEqual({ status: 'degraded', cause: expect.stringContaining('replica') });
  expect(logged(server, 'the leases could not be renewed').at(-1).reason).toContain('READONLY');
  endpoint.target = replica.url;
  expect([await colorAt(gl), await statusOf(server, '/readyz'), await healthOf(server)]).toEqual([
    GREEN,
    200,
    { status: 'ok' },
  ]);
  expect([await stop(server), await replica.cli('exists', 'telegl:saved:kept')]).toEqual([0, '1']);
});

test.each(['volatile-lru', 'allkeys-lru'])(
  'under %s, every session is either restored or named in the log',
  async (policy) => {
    const redis = await startRedis();
    const first = await serveOn(redis.url);
    const names = await overfill(redis, first, policy);
    expect(await stop(first)).toBe(1);
    const unsaved = sessionsIn(first, 'the session was not saved');
    expect(first.output.stderr.length).toBeLessThan(200_000);

    await redis.cli('config', 'set', 'maxmemory', '1gb');
    const second = await serveOn(redis.url);
    const statuses = await Promise.all(names.map((name) => statusOf(second, `/v1/sessions/${name}/frame?format=raw`)));
    expect(statuses).toEqual(names.map((name) => (unsaved.includes(name) ? 404 : 200)));
    expect(statuses).toContain(200);
    const warnings = logged(second, 'Redis may evict saved sessions; set its maxmemory-policy to noeviction');
    expect(warnings.length).toBe(Number(policy === 'allkeys-lru'));
  },
);

test('a full Redis still allows starts, renewals, restores, DELETE and new sessions, and a save waits for room', async () => {
  const redis = await startRedis();
  const first = await serveOn(redis.url);
  for (const name of ['restored', 'deleted']) await leave(first, name, GREEN);
  await stop(first);
  await redis.cli('config', 'set', 'maxmemory', 1);
  const second = await serveOn(redis.url);
  const entries = await redis.cli('hvals', 'telegl:servers');
  await eventually(() => redis.cli('hvals', 'telegl:servers')).not.toBe(entries);
  expect([await colorOf(second, 'restored'), await statusOf(second, '/v1/sessions/deleted', 'DELETE')]).toEqual([
    GREEN,
    204,
  ]);
  await create(second, 'new', RED);

  await redis.cli('config', 'resetstat');
  const stopped = stop(second);
  await eventually(() => redis.cli('info', 'errorstats')).toContain('errorstat_OOM');
  await redis.cli('config', 'set', 'maxmemory', 0);
  expect([await stopped, (await redis.cli('keys', 'telegl:*:*')).split('\n').sort()]).toEqual([
    0,
    ['telegl:saved:new', 'telegl:saved:restored'],
  ]);
});

test('saved sessions expire, those that Redis lost are named, and those of version 0.1 open', async () => {
  const redis = await startRedis();
  const [brief, lasting] = await Promise.all([serveOn(redis.url, ['--keep-saved', '1']), serveOn(redis.url)]);
  await Promise.all([leave(brief, 'expired', RED), leave(lasting, 'evicted', RED)]);
  await Promise.all([stop(brief), stop(lasting)]);
  const client = new Redis(redis.url);
  onTestFinished(() => client.disconnect());
  await client.del('telegl:saved:evicted');
  await client.rpush('telegl:saved:fixture', readFileSync('test/fixtures/format-1.telegl'));
  await client.expire('telegl:saved:fixture', 3600);
  const expiry = Number.parseInt(await client.hget('telegl:index', 'saved:expired'), 10);
  await eventually(async () => Number((await client.time())[0]) * 1000).toBeGreaterThan(expiry);

  const server = await serveOn(redis.url);
  expect(await client.keys('telegl:saved:*')).toEqual(['telegl:saved:fixture']);
  await eventually(() => sessionsIn(server, 'a saved session is lost: Redis evicted or deleted it')).toEqual([
    'evicted',
  ]);
  expect((await open(server.url, { session: 'fixture' })).width).toBe(100);
});

test('a server waits for a Redis that is not there yet or is loading, and minds no flush of its scripts', async () => {
  const redis = await startRedis(['--enable-debug-command', 'yes']);
  await redis.cli('debug', 'populate', 100, 'key', 2048);
  await redis.cli('config', 'set', 'rdbcompression', 'no');
  await redis.cli('save');
  await redis.crash();
  const port = String(await freePort());
  const server = {
    url: `http://127.0.0.1:${port}`,
    ...startProcess(process.execPath, [BIN, 'serve', '--port', port, '--store', redis.url]),
  };
  const lastCause = () => logged(server, 'waiting for Redis').at(-1)?.reason;
  await eventually(lastCause).toContain('ECONNREFUSED');
  await redis.start('--key-load-delay', '1000000', '--loading-process-events-interval-bytes', '1024');
  await eventually(lastCause).toContain('Redis is loading its data');
  await redis.crash();
  await redis.start();
  await eventually(() => server.output.stdout).toContain(server.url);
  await redis.cli('script', 'flush');
  await leave(server, 'late', GREEN);
  expect(await stop(server)).toBe(0);
});

test('passwords and ACLs: the documented rights are enough, and each mistake is named without the password', async () => {
  const redis = await startRedis();
  const password = 'p@ss/w#rd%';
  await redis.cli('acl', 'setuser', 'telegl', 'on', `>${password}`, ...RIGHTS);
  await redis.cli('acl', 'setuser', 'cautious', 'on', `>${password}`, '~telegl:*', '+@all', '-@dangerous');
  await redis.cli('acl', 'setuser', 'listless', 'on', `>${password}`, ...RIGHTS, '-rpush');
  await redis.cli('config', 'set', 'requirepass', 'another');
  const as = (user: string, word = password) => redis.url.replace('//', `//${user}:${encodeURIComponent(word)}@`);
  const failures = await Promise.all(
    [redis.url, as('telegl', 'mistaken'), as('listless')].map((url) => serveOn(url).catch(({ message }) => message)),
  );
  expect(failures).toEqual(
    [/needs a password/, /refused the user name or the password/, /ACL denies/].map((cause) =>
      expect.stringMatching(cause),
    ),
  );
  expect(failures.join()).not.toMatch(/mistaken|p@ss|p%40ss/);
  const servers = await Promise.all([expectHandover(`${as('telegl')}/1`), expectHandover(as('cautious'))]);
  for (const server of servers) expect(logged(server, 'listening')).toHaveLength(1);
});

test('rediss:// sends the server name, and names a certificate that it does not trust', async () => {
  const redis = await startRedis();
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(scratchFolder(), name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -days 1'.split(' ');
  await run('openssl', [...request, '-addext', 'subjectAltName=DNS:localhost', '-keyout', key, '-out', cert]);
  // Hosted services choose the database by the name, as this does.
  const gateway = createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, (socket) => {
    socket.on('error', () => {});
    if (socket.servername !== 'localhost') return socket.destroy();
    socket.pipe(connectTcp(redis.port, '127.0.0.1').on('error', () => {})).pipe(socket);
  });
  await once(gateway.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void gateway.close());
  const url = `rediss://localhost:${gateway.address().port}`;
  await expect(serveOn(url)).rejects.toThrow(/NODE_EXTRA_CA_CERTS.*self-signed/);
  await expectHandover(url, { env: { ...process.env, NODE_EXTRA_CA_CERTS: cert } });
});

test('a Redis Cluster of one node works, though it does not know its own address', async () => {
  const node = await startRedis(['--cluster-enabled', 'yes', '--cluster-port', String(await freePort())]);
  await node.cli('cluster', 'addslotsrange', 0, 16383);
  await expectHandover(node.url);
});

test('a Redis Cluster works through any node, and through the loss of the node that has the keys', async () => {
  const nodes = [];
  for (const _ of seeds(3)) {
    const busPort = String(await freePort());
    const flags = ['--cluster-enabled', 'yes', '--cluster-port', busPort, '--repl-diskless-sync-delay', '0'];
    nodes.push(Object.assign(await startRedis(flags), { busPort }));
  }
  const [entry, owner, heir] = nodes;
  // Redis gives a slot to the node with the highest epoch. Nodes that are left to choose theirs can tie after a takeover.
  for (const [i, node] of nodes.entries()) await node.cli('cluster', 'set-config-epoch', i + 1);
  const slot = Number(await entry.cli('cluster', 'keyslot', '{telegl}'));
  await entry.cli('cluster', 'addslotsrange', 0, slot - 1, slot + 1, 16383);
  await owner.cli('cluster', 'addslots', slot);
  for (const [node, other] of [
    [entry, owner],
    [owner, heir],
    [heir, entry],
  ])
    await node.cli('cluster', 'meet', '127.0.0.1', other.port, other.busPort);
  const ownerId = await owner.cli('cluster', 'myid');
  await eventually(() => heir.cli('cluster', 'replicate', ownerId)).toBe('OK');
  for (const node of nodes) await node.cli('acl', 'setuser', 'telegl', 'on', '>word', ...RIGHTS);
  const server = await expectHandover(entry.url.replace('//', '//telegl:word@'));

  await eventually(() => heir.cli('info', 'replication')).toContain('master_link_status:up');
  await eventually(() => entry.cli('cluster', 'replicas', ownerId)).toContain(`:${heir.port}@`);
  await owner.crash();
  await heir.cli('cluster', 'failover', 'takeover');
  await eventually(() => returnsOf(server)).toBeGreaterThan(0);
  expect(await colorOf(server, 'moved')).toEqual(GREEN);
  expect([await stop(server), await heir.cli('exists', '{telegl}:saved:moved')]).toEqual([0, '1']);
});
