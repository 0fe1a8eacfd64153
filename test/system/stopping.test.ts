import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { open as openFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { connect } from 'telegl/client';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { launch } from '../../dist/server/http/launch.js';
import { createLog } from '../../dist/server/log.js';
import { resolveSettings } from '../../dist/server/settings.js';
import { DirectoryStore } from '../../dist/server/store/directory-store.js';
import { BIN, logged, logOf, scratchFolder, serve, serveWith, startProcess } from '../support/cli.ts';
import { rawClient } from '../support/raw-socket.ts';

/** Starts a server with a store and one session. */
async function withSession(start = serve) {
  const store = scratchFolder();
  const server = await start(['--workers', '1', '--store', store]);
  await (await connect(server.url, { session: 'work', width: 1 })).close();
  return { ...server, isSaved: () => existsSync(join(store, 'session-work.telegl')) };
}

describe.skipIf(process.platform === 'win32')('a server saves its sessions and ends', () => {
  test.each(['SIGTERM', 'SIGINT', 'SIGHUP'])('at %s, and logs it', async (signal) => {
    const { child, output, isSaved } = await withSession();
    child.kill(signal);
    expect([await once(child, 'close'), isSaved()]).toEqual([[0, null], true]);
    expect(logOf(output)).toEqual(
      expect.arrayContaining(
        [{ msg: 'asked to stop', signal }, { msg: 'stopping', sessions: 1, saving: true }, { msg: 'stopped' }].map(
          (fields) => expect.objectContaining(fields),
        ),
      ),
    );
  });

  test('however many signals follow the first', async () => {
    const { url, child, exited, output, isSaved } = await withSession();
    // A peer that does not answer the close keeps the stop from being over at once.
    (await rawClient(url)).socket.pause();
    for (const signal of ['SIGINT', 'SIGHUP', 'SIGTERM', 'SIGINT']) child.kill(signal);
    expect([await exited, isSaved()]).toEqual([0, true]);
    await logged(output, { msg: expect.stringMatching(/^already stopping/) });
  });

  test('at an uncaught error, whose properties stay out of the log', async () => {
    const preload = join(scratchFolder(), 'fault.cjs');
    writeFileSync(
      preload,
      "process.on('SIGUSR2', () => { throw Object.assign(Error('oops'), { body: 'private' }); });",
    );
    const { child, output, isSaved } = await withSession((flags) =>
      serveWith(process.execPath, ['--require', preload, BIN, 'serve', '--port', '0', ...flags]),
    );
    child.kill('SIGUSR2');
    expect([await once(child, 'close'), isSaved()]).toEqual([[1, null], true]);
    await logged(output, { msg: 'the server failed', err: expect.objectContaining({ message: 'oops' }) });
    expect(output.stderr).not.toContain('private');
  });
});

test.skipIf(process.platform === 'win32')('a signal ends a start that would never finish', async () => {
  const fifo = join(scratchFolder(), 'secret');
  execFileSync('mkfifo', [fifo]);
  const { child, output } = startProcess(process.execPath, [BIN, 'serve', '--port', '0', '--secret-file', fifo]);
  // This opens once the server is waiting to read its secret.
  const secret = await openFile(fifo, 'w');
  onTestFinished(() => secret.close());
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
  expect(logOf(output).map(({ msg }) => msg)).toEqual(['asked to stop', 'stopping', 'stopped']);
});

test('a server that is closed while it still waits for its store saves the sessions that it has', async () => {
  const store = scratchFolder();
  const joining = new Promise<string>((resolve) => {
    const spy = vi.spyOn(DirectoryStore.prototype, 'join').mockImplementation((url) => new Promise(() => resolve(url)));
    onTestFinished(() => spy.mockRestore());
  });
  const settings = resolveSettings({ port: 0, workers: 1, store, logLevel: 'error' });
  const { close } = launch(settings, createLog(settings));
  await (await connect(await joining, { session: 'early', width: 1 })).close();
  await close();
  expect(existsSync(join(store, 'session-early.telegl'))).toBe(true);
});

describe.skipIf(process.platform !== 'linux')('under npm', () => {
  /** Runs npm or npx in a project that has telegl installed, and this package's start script without its build. */
  const launcher = (command: string, args: string[]) => (flags: string[]) => {
    const cwd = scratchFolder();
    mkdirSync(join(cwd, 'node_modules/.bin'), { recursive: true });
    symlinkSync(BIN, join(cwd, 'node_modules/.bin/telegl'));
    symlinkSync(join(BIN, '../../..'), join(cwd, 'dist'));
    const start = JSON.parse(readFileSync('package.json', 'utf8')).scripts.start.replace('scripts/build.mjs', '-e 0');
    const scripts = { start, own: 'telegl serve', background: 'telegl serve --port 0 --workers 1 & read line' };
    writeFileSync(join(cwd, 'package.json'), JSON.stringify({ scripts }));
    const env = { PATH: process.env.PATH, HOME: cwd, npm_config_offline: 'true', npm_config_update_notifier: 'false' };
    return serveWith(command, [...args, ...flags], { cwd, env, stdio: 'pipe' });
  };

  test('npm start passes SIGTERM on, and ends only after the save', async () => {
    const { child, exited, isSaved } = await withSession(launcher('npm', ['start', '--', '--port', '0']));
    child.kill('SIGTERM');
    expect([await exited, isSaved()]).toEqual([0, true]);
  });

  test.each([
    ['npx telegl serve', 'SIGTERM'],
    ['npx telegl serve', 'SIGKILL'],
    ['npm start --', 'SIGHUP'],
    ['npm run own --', 'SIGTERM'],
  ])('%s leaves no orphan at %s', async (line, signal) => {
    const [command, ...args] = line.split(' ');
    const { child, isSaved } = await withSession(launcher(command, [...args, '--port', '0']));
    child.kill(signal);
    // The pipes close when the last process that has them is gone.
    await once(child, 'close');
    expect(isSaved()).toBe(true);
  });

  test('a server that a script puts in the background outlives npm', async () => {
    const { url, child, exited } = await launcher('npm', ['run', 'background'])([]);
    child.stdin.end('\n');
    await exited;
    await setTimeout(600);
    expect((await fetch(`${url}/readyz`)).status).toBe(200);
  });
});

test.each([
  ['compose.yaml', /stop_grace_period: (\d+)s/],
  ['compose.cluster.yaml', /stop_grace_period: (\d+)s/],
  ['kubernetes.yaml', /terminationGracePeriodSeconds: (\d+)/],
])('%s leaves time for the longest call and then for saving', (file, pattern) => {
  const { maxCallTime } = resolveSettings({});
  expect(Number(pattern.exec(readFileSync(`docker/${file}`, 'utf8'))[1])).toBeGreaterThan(2 * maxCallTime);
});
