import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, existsSync, openSync, readFileSync, readSync, writeFileSync, writeSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { connect } from 'telegl/client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BIN, logOf, run, scratchFolder, startProcess } from '../support/cli.ts';

const TOKEN = ['token', '--role', 'view', '--secret', 'a secret'];
const isLinux = process.platform === 'linux';

function kept(fd: number): number {
  onTestFinished(() => closeSync(fd));
  return fd;
}

function pipe() {
  const path = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [path]);
  const reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return { path, reader, writer: kept(openSync(path, 'w')) };
}

/** A pipe that is filled with empty lines to whatever its capacity is. */
function fullPipe() {
  const { path, reader, writer } = pipe();
  const filler = kept(openSync(path, constants.O_WRONLY | constants.O_NONBLOCK));
  expect(() => {
    for (;;) writeSync(filler, Buffer.alloc(4096, '\n'));
  }).toThrow(/EAGAIN/);
  return { reader: kept(reader), writer };
}

const OUTPUTS = {
  'a full disk': () => kept(openSync('/dev/full', 'w')),
  'a closed pipe': () => {
    const { reader, writer } = pipe();
    closeSync(reader);
    return writer;
  },
  'a pipe that nobody reads': () => fullPipe().writer,
};

/** A server that cannot print its address needs to be given a port. */
async function serverFlags() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const store = scratchFolder();
  const url = `http://127.0.0.1:${port}`;
  return {
    flags: ['serve', '--port', String(port), '--workers', '1', '--store', store],
    async use() {
      await expect.poll(async () => (await fetch(`${url}/readyz`)).status).toBe(200);
      await (await connect(url, { session: 'work', width: 1 })).close();
    },
    isSaved: () => existsSync(join(store, 'session-work.telegl')),
  };
}

async function finish(args: string[], stdout, stderr) {
  const { child, output } = startProcess(process.execPath, [BIN, ...args], { stdio: ['pipe', stdout, stderr] });
  child.stdin.end('{"width": 1, "height": 1, "calls": []}');
  const [status] = await once(child, 'close');
  return { status, ...output };
}

describe.skipIf(!isLinux).each(Object.keys(OUTPUTS))('with %s', (kind) => {
  test('as both its outputs, a server serves, saves and stops', async () => {
    const { flags, use, isSaved } = await serverFlags();
    const stdio = ['ignore', OUTPUTS[kind](), OUTPUTS[kind]()];
    const { child, exited } = startProcess(process.execPath, [BIN, ...flags], { stdio });
    await use();
    child.kill('SIGTERM');
    expect([await exited, isSaved()]).toEqual([0, true]);
  });

  test('as standard error, a command that fails still ends with status 1', async () => {
    expect((await finish(['serve', '--store', 'typo://'], 'pipe', OUTPUTS[kind]())).status).toBe(1);
  });
});

test.skipIf(!isLinux).each([
  [TOKEN, 'a full disk', 'no space left on device'],
  [TOKEN, 'a closed pipe', 'broken pipe'],
  [['render', '-', '-o', '-'], 'a full disk', 'no space left on device'],
  [['render', '-', '-o', '-'], 'a closed pipe', 'broken pipe'],
  [['--help'], 'a full disk', 'no space left on device'],
])('%j into %s fails with one line', async (args, kind, cause) => {
  expect(await finish(args, OUTPUTS[kind](), 'pipe')).toMatchObject({
    status: 1,
    stderr: `telegl: cannot write to standard output: ${cause}\n`,
  });
});

test.skipIf(!isLinux)('a result of which a file takes only a part is a failure', async () => {
  const file = join(scratchFolder(), 'token');
  writeFileSync(file, Buffer.alloc(500));
  const script = 'ulimit -f 1; exec "$@" >> "$0"';
  expect(await run('sh', ['-c', script, file, process.execPath, BIN, 'serve', '--help'])).toMatchObject({
    status: 1,
    stderr: 'telegl: cannot write to standard output: file too large\n',
  });
});

test.skipIf(!isLinux)('a log that is read late has whole lines, and says how many were dropped', async () => {
  const { reader, writer } = fullPipe();
  const script = `
    import { createLog } from './dist/server/log.js';
    const log = createLog({ logLevel: 'info' });
    for (let line = 0; line < 5000; line++) log.info({ line }, 'x'.repeat(400));
    console.log('logged');
    process.stdin.resume();`;
  const { child } = startProcess(process.execPath, ['--input-type=module', '-e', script], {
    stdio: ['pipe', 'pipe', writer],
  });
  await once(child.stdout, 'data');
  const [output, buffer] = [{ stderr: '' }, Buffer.alloc(1 << 20)];
  const readMore = () => {
    output.stderr += buffer.toString('utf8', 0, readSync(reader, buffer));
    return output.stderr.slice(-100);
  };
  await expect.poll(readMore, { interval: 5 }).toContain('lines were dropped');
  const lines = logOf(output);
  const dropped = lines.pop().lines;
  expect(lines.map(({ line }) => line)).toEqual(Array.from({ length: 5000 - dropped }, (_, line) => line));
});

describe.skipIf(!isLinux || spawnSync('script', ['--version']).status !== 0)('on a terminal', () => {
  /** script(1) holds the terminal. The shell between it and the server outlives it, and notes the exit status. */
  async function onTerminal() {
    const { flags, use, isSaved } = await serverFlags();
    const cwd = scratchFolder();
    const server = `sh -c 'echo $$ > pid; exec "$NODE" "$BIN" ${flags.join(' ')}'`;
    const { child } = startProcess('script', ['-qc', `trap : HUP; ${server}; echo $? > status`, '/dev/null'], {
      cwd,
      stdio: 'pipe',
      env: { ...process.env, SHELL: '/bin/sh', NODE: process.execPath, BIN },
    });
    const read = (name: string) => readFileSync(join(cwd, name), 'utf8').trim();
    const signal = (name: string) => process.kill(Number(read('pid')), name);
    onTestFinished(() => void (existsSync(join(cwd, 'status')) || signal('SIGKILL')));
    await use();
    const stopsCleanly = () => expect.poll(() => [read('status'), isSaved()]).toEqual(['0', true]);
    return { terminal: child, use, signal, stopsCleanly };
  }

  test('that is closed, a server saves and stops cleanly', async () => {
    const { terminal, signal, stopsCleanly } = await onTerminal();
    terminal.kill('SIGKILL');
    await once(terminal, 'exit');
    signal('SIGHUP');
    await stopsCleanly();
  });

  test('that Ctrl-S has stopped, a server serves, saves and stops', async () => {
    const { terminal, use, signal, stopsCleanly } = await onTerminal();
    terminal.stdin.write('\x13');
    for (let turn = 0; turn < 5; turn++) await use();
    signal('SIGTERM');
    await stopsCleanly();
  });
});
