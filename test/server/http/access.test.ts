import { createHmac } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { connect, watch } from 'telegl/client';
import { describe, expect, test } from 'vitest';
import { scratchFolder, serve, telegl } from '../../support/cli.ts';
import { faultyProxy } from '../../support/proxy.ts';
import { rawClient, rawSocket } from '../../support/raw-socket.ts';
import { nextEvent, open, sharedServer, startServer } from '../../support/server.ts';

const SECRET = 'a secret of at least thirty-two characters';
const server = sharedServer({ secret: SECRET });
const inSeconds = (seconds: number) => Math.floor(Date.now() / 1000) + seconds;

/** As any back end would make one, with none of the project's code. */
function jwt(claims, { secret = SECRET, alg = 'HS256' } = {}) {
  const signed = [
    { alg, typ: 'JWT' },
    { exp: inSeconds(60), ...claims },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${
    alg === 'none'
      ? ''
      : createHmac(`sha${alg.slice(2)}`, secret)
          .update(signed)
          .digest('base64url')
  }`;
}

const call = (method: string, path: string, token?: string, url = server.url) =>
  fetch(url + path, {
    method,
    headers: token ? { authorization: `Bearer ${token}` } : {},
    body: method === 'POST' ? '{"calls": []}' : undefined,
  });

const statusWith = (url: string, headers) =>
  new Promise((done) =>
    request(`${url}/v1/sessions`, { headers }, (response) => done(response.resume().statusCode)).end(),
  );

test.each([
  ['none', undefined, 'needs an access token'],
  ['rubbish', 'abc', 'malformed'],
  ['one in quotes', `"${jwt({ role: 'admin' })}"`, 'malformed'],
  ['another secret', jwt({ role: 'admin' }, { secret: 'guess' }), "does not match this server's secret"],
  ['no signature', jwt({ role: 'admin' }, { alg: 'none' }), 'must be HS256'],
  ['another algorithm', jwt({ role: 'admin' }, { alg: 'HS512' }), 'must be HS256'],
  ['one that has just expired', jwt({ role: 'admin', exp: inSeconds(-5) }), 'has expired'],
  ['one that expired long ago', jwt({ role: 'admin', exp: 3600 }), 'has expired'],
  ['one for later', jwt({ role: 'admin', nbf: inSeconds(3600) }), /not valid yet: its nbf is 3\d{3} s ahead/],
  ['no expiry', jwt({ role: 'admin', exp: undefined }), 'needs the claim exp'],
  ...['exp', 'nbf', 'iat'].map((claim) => [
    `a date for ${claim}`,
    jwt({ role: 'admin', [claim]: '2020-01-01' }),
    `${claim} must be a number of seconds`,
  ]),
  ['an unknown role', jwt({ role: 'root' }), 'role, which is one of view, draw, admin'],
  ['a session that is no name', jwt({ role: 'admin', session: '' }), 'session must be 1 to 64'],
])('as a token, %s is UNAUTHORIZED, with the cause', async (_, token, cause) => {
  const refusal = { code: 'UNAUTHORIZED', message: expect.stringMatching(cause) };
  await expect(connect(server.url, { token })).rejects.toMatchObject(refusal);
  await expect(watch(server.url, { session: 'any', token })).rejects.toMatchObject(refusal);
  const response = await call('GET', '/v1/sessions', token);
  expect([response.status, response.headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
  expect((await response.json()).error).toEqual(refusal);
});

test.each([2, 55])('a token from a clock that is %i s ahead is taken', async (ahead) => {
  const token = jwt({ role: 'admin', iat: inSeconds(ahead), nbf: inSeconds(ahead), exp: inSeconds(ahead + 60) });
  expect((await call('GET', '/v1/sessions', token)).status).toBe(200);
  expect(await (await server.context({ token })).getError()).toBe(0);
});

test('Basic credentials that a proxy passes on are no token, and are not in the way of one', async () => {
  const basic = `Basic ${btoa('ann:example')}`;
  const token = jwt({ role: 'admin' });
  for (const headers of [
    { authorization: basic, 'telegl-token': token },
    { authorization: [basic, `Bearer ${token}`] },
    { authorization: `${basic}, Bearer ${token}` },
  ])
    expect(await statusWith(server.url, headers)).toBe(200);
  expect(await statusWith(server.url, { authorization: basic, 'telegl-token': 'abc' })).toBe(401);
  expect(await statusWith((await startServer()).url, { authorization: basic })).toBe(200);
  const { error } = await (await fetch(`${server.url}/v1/sessions`, { headers: { authorization: basic } })).json();
  expect(error.message).toMatch(/Basic credentials are not one.*Telegl-Token/);
});

test('the log has the code, the cause and the session of a refused request, and no credentials', async () => {
  const { url, output } = await serve(['--secret', SECRET]);
  const authorization = `Basic ${btoa('ann:example')}`;
  await call('GET', '/v1/sessions/gears/frame', jwt({ role: 'view', exp: 1 }), url);
  await call('GET', '/v1/sessions/gears/frame?quality=0', jwt({ role: 'view' }), url);
  await fetch(`${url}/v1/sessions/gears`, { method: 'DELETE', headers: { authorization } });
  await call('GET', '/view/%zz', undefined, url);
  const refusals = () =>
    output.stderr
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line))
      .filter(({ status }) => status >= 400);
  await expect.poll(refusals).toMatchObject([
    { status: 401, code: 'UNAUTHORIZED', reason: 'the token has expired', session: 'gears' },
    { status: 400, code: 'BAD_REQUEST', reason: expect.stringContaining('quality'), session: 'gears' },
    { status: 401, code: 'UNAUTHORIZED', reason: expect.stringContaining('Basic'), session: 'gears' },
    { status: 400, code: 'BAD_REQUEST', reason: 'the URL is malformed' },
  ]);
  expect(output.stderr).not.toContain(btoa('ann:example'));
});

test.each([
  ['GET', '/v1/sessions/roles/frame', 'view'],
  ['POST', '/v1/render', 'draw'],
  ['POST', '/v1/sessions/roles/view-token', 'draw'],
  ['GET', '/v1/sessions', 'admin'],
  ['GET', '/metrics', 'admin'],
  ['DELETE', '/v1/sessions/roles', 'admin'],
])('%s %s needs the role %s', async (method, path, role) => {
  await server.context({ session: 'roles', token: jwt({ role: 'draw' }) });
  const roles = ['view', 'draw', 'admin'];
  expect((await call(method, path)).status).toBe(401);
  for (const lower of roles.slice(0, roles.indexOf(role)))
    expect((await call(method, path, jwt({ role: lower }))).status).toBe(403);
  expect((await call(method, path, jwt({ role }))).ok).toBe(true);
});

test('a viewer cannot draw, and a draw token can make one for watching its session only', async () => {
  const drawer = jwt({ role: 'draw' });
  await server.context({ session: 'show', token: drawer });
  const { token } = await (await call('POST', '/v1/sessions/show/view-token', drawer)).json();
  await expect(connect(server.url, { session: 'show', token })).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await expect(watch(server.url, { session: 'other', token })).rejects.toMatchObject({ code: 'FORBIDDEN' });
  const viewer = await rawClient(server.url, 'show', { watch: true, token });
  await viewer.next();
  viewer.send('batch', 1, 0, [10, 0x4000]);
  expect(await viewer.next()).toEqual(['error', 'FORBIDDEN', 'a viewer cannot draw']);
});

test('a token for one session learns nothing of another', async () => {
  for (const session of ['mine', 'theirs']) await server.context({ session, token: jwt({ role: 'draw', session }) });
  const token = jwt({ role: 'admin', session: 'mine' });
  const answersAbout = async (session: string) => [
    await connect(server.url, { session, token }).catch(({ code, message }) => [code, message]),
    await (await call('GET', `/v1/sessions/${session}/frame`, token)).json(),
    await (await call('DELETE', `/v1/sessions/${session}`, token)).json(),
  ];
  expect(await answersAbout('theirs')).toEqual(await answersAbout('absent'));
  expect((await (await call('GET', '/v1/sessions', token)).json()).sessions.map(({ name }) => name)).toEqual(['mine']);
  expect((await call('GET', '/metrics', token)).status).toBe(403);
});

test('the token is checked again on resume', async () => {
  const proxy = await faultyProxy(server.url);
  const tokens = [jwt({ role: 'draw' }), jwt({ role: 'draw', exp: inSeconds(-1) })];
  const closed = nextEvent(await open(proxy.url, { token: () => tokens.shift() }), 'close');
  proxy.cutAll();
  expect(await closed).toMatchObject({ code: 'UNAUTHORIZED', message: 'the token has expired' });
});

describe('an open loopback server', () => {
  test('refuses foreign origins and hosts, on routes and sockets', async () => {
    const { url, port } = await startServer({ allowOrigin: 'https://friend.example' });
    for (const headers of [
      { origin: 'https://evil.example' },
      { origin: 'null' },
      { origin: 'http://127.0.0.1:1' },
      { host: 'evil.example' },
      { host: '127.0.0.1.evil.example' },
    ]) {
      expect(await statusWith(url, headers)).toBe(403);
      await expect(rawSocket(url, 'any', { headers })).rejects.toThrow('403');
    }
    for (const headers of [
      {},
      { origin: url },
      { host: `localhost:${port}` },
      { origin: 'https://friend.example' },
      { host: 'friend.example' },
    ]) {
      expect(await statusWith(url, headers)).toBe(200);
    }
    const allowed = await fetch(`${url}/v1/sessions`, { headers: { origin: 'https://friend.example' } });
    expect(allowed.headers.get('access-control-allow-origin')).toBe('https://friend.example');
  });

  test.each([
    [
      'http://localhost:5173',
      /pages of http:\/\/localhost:5173; start it with --allow-origin http:\/\/localhost:5173$/,
    ],
    ['null', /no web origin, such as files; .* --allow-origin$/],
    ['http://a$(b)', /--allow-origin$/],
  ])('tells a page of %s what would let it in', async (origin, message) => {
    const response = await fetch(`${(await startServer()).url}/v1/sessions`, { headers: { origin } });
    expect((await response.json()).error.message).toMatch(message);
    const page = await rawSocket(response.url.replace('/v1/sessions', ''), 'any', {
      headers: { origin, 'user-agent': 'Mozilla/5.0' },
    });
    expect([await page.next(), await page.closed]).toEqual([
      ['error', 'FORBIDDEN', expect.stringMatching(message)],
      1008,
    ]);
  });

  test('serves pages with a strict content security policy', async () => {
    const { url } = await startServer();
    for (const path of ['/', '/view/any']) {
      const policy = (await fetch(url + path)).headers.get('content-security-policy');
      expect(policy).toMatch(/^default-src 'none'; script-src 'self';/);
      expect(policy).not.toMatch(/unsafe|\*|blob/);
    }
  });
});

test('on another address a server makes a secret, prints one link, and logs no token', async () => {
  const { url, output, child, exited } = await serve(['--host', '0.0.0.0', '--log-level', 'debug']);
  const local = url.replace('0.0.0.0', '127.0.0.1');
  await expect.poll(() => output.stdout).toContain('#token=');
  const [, token] = /#token=(\S+)/.exec(output.stdout);
  await expect(connect(local)).rejects.toMatchObject({ code: 'UNAUTHORIZED' });
  await (await connect(local, { token })).close();
  for (const path of ['/v1/sessions', `/v1/sessions?token=${token}`, `/v1/sessions/${token}/frame`, `/${token}`])
    await call('GET', path, token, local);
  child.kill('SIGTERM');
  await exited;
  expect(output.stdout.split(token)).toHaveLength(2);
  expect(output.stderr).not.toContain(token.split('.')[2]);
  expect(
    output.stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).msg),
  ).toContain('request');
});

test('telegl token signs with a secret file as editors save it', async () => {
  const file = join(scratchFolder(), 'secret');
  writeFileSync(file, `\ufeff${SECRET}\r\n`, 'utf16le');
  const { stdout } = await telegl([
    'token',
    '--role',
    'draw',
    '--session',
    'signed',
    '--expires',
    '2m',
    '--secret-file',
    file,
  ]);
  expect(JSON.parse(atob(stdout.split('.')[1]))).toEqual({
    role: 'draw',
    session: 'signed',
    exp: expect.closeTo(inSeconds(120), -1.5),
  });
  expect(await (await server.context({ session: 'signed', token: stdout.trim() })).getError()).toBe(0);
  expect(await telegl(['token', '--role', 'view'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--secret'),
  });
});
