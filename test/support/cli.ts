import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';

export const BIN = resolve('dist/server/cli/main.js');

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'telegl-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function run(
  command: string,
  args: string[],
  options = {},
): Promise<{ status: number; stdout: string; stderr: string }> {
  return new Promise((done) => {
    execFile(command, args, { maxBuffer: 1 << 26, ...options }, (error, stdout, stderr) =>
      done({ status: error ? Number(error.code ?? -1) : 0, stdout: String(stdout), stderr: String(stderr) }),
    );
  });
}

export const telegl = (args: string[], options = {}) => run(process.execPath, [BIN, ...args], options);

/** Starts a program in a process group of its own, which ends with the current test. */
export function startProcess(command: string, args: string[], options = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], detached: true, ...options });
  const exited = once(child, 'exit').then(([status]) => status);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.on('data', (chunk) => {
      output[name] += chunk;
    });
  }
  onTestFinished(async () => {
    // The group can outlive its first process.
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {}
    await exited;
  });
  return { child, exited, output };
}

/** Starts a server as a process, and waits for its address. */
export async function serveWith(command: string, args: string[], options = {}) {
  const started = startProcess(command, args, options);
  const url = await new Promise<string>((found, failed) => {
    createInterface({ input: started.child.stdout }).on('line', (line) => /^http:\/\/\S+$/.test(line) && found(line));
    started.exited.then(() => failed(new Error(`the server did not start: ${started.output.stderr}`)));
  });
  return { ...started, url };
}

export const serve = (flags: string[] = [], options = {}) =>
  serveWith(process.execPath, [BIN, 'serve', '--port', '0', ...flags], options);

/** The whole lines that a server has logged so far. */
export const logOf = ({ stderr }: { stderr: string }) =>
  (stderr.match(/^{.*}(?=\n)/gm) ?? []).map((line) => JSON.parse(line));

/** Waits until a server has logged a line with these fields. */
export const logged = (output: { stderr: string }, fields: object) =>
  expect.poll(() => logOf(output)).toContainEqual(expect.objectContaining(fields));
