import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Context } from '../client/node.ts';

/** Prints one figure. */
export type Report = (label: string, figure: string) => void;
export type Benchmark = (report: Report) => Promise<void>;

export interface Running {
  readonly url: string;
  readonly process: ChildProcess;
  /** Resolves to its exit status. */
  stop(): Promise<number>;
}

/** Starts a Node program that prints its URL on its first line. */
export async function start(script: URL, args: string[]): Promise<Running> {
  const child = spawn(process.execPath, [fileURLToPath(script), ...args], { stdio: ['ignore', 'pipe', 'inherit'] });
  const kill = (): boolean => child.kill('SIGKILL');
  process.on('exit', kill);
  const exited = once(child, 'exit').finally(() => process.off('exit', kill));
  const [url] = await Promise.race([
    once(createInterface({ input: child.stdout }), 'line'),
    exited.then(() => Promise.reject(new Error(`${script} did not start`))),
  ]);
  const stop = async (): Promise<number> => {
    child.kill('SIGTERM');
    return (await exited)[0];
  };
  return { url, process: child, stop };
}

export const startServer = (flags: string[] = []): Promise<Running> =>
  start(new URL('../server/cli/main.js', import.meta.url), ['serve', '--port', '0', '--log-level', 'warn', ...flags]);

/** Each measurement gets a server of its own, in its own process, as users run it. */
export async function withServer<T>(flags: string[], use: (server: Running) => Promise<T>): Promise<T> {
  const server = await startServer(flags);
  try {
    return await use(server);
  } finally {
    await server.stop();
  }
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const before = performance.now();
  await work();
  return performance.now() - before;
}

export function percentile(values: readonly number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * fraction))];
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);

export async function repeat<T>(times: number, measure: (round: number) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let round = 0; round < times; round++) results.push(await measure(round));
  return results;
}

/** Returns the median of three rounds, which follow one round to warm up. */
export const settled = async (measure: () => Promise<number>): Promise<number> =>
  median((await repeat(4, measure)).slice(1));

/** Formats a value with three significant digits. */
export const figure = (value: number, unit: string): string => `${Number(value.toPrecision(3))} ${unit}`.trim();

export type Draw = (frame: { seconds: number }) => void;

export async function loadExample(name: string, gl: Context): Promise<Draw> {
  const example: { default(gl: Context): Draw } = await import(
    new URL(`../../examples/${name}.js`, import.meta.url).href
  );
  return example.default(gl);
}

/** The server's resident memory in MB, once it has been idle for a moment. */
export async function residentMegabytes(url: string): Promise<number> {
  await setTimeout(2500);
  const metrics = await (await fetch(`${url}/metrics`)).text();
  return Number(/^process_resident_memory_bytes (\d+)/m.exec(metrics)?.[1]) / 1e6;
}
