import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { type Benchmark, figure, median, millisecondsOf, repeat, withServer } from '../harness.ts';

const SCRIPT = fileURLToPath(new URL('one-picture.js', import.meta.url));

async function timeScript(args: string[]): Promise<string> {
  const run = (): Promise<unknown> => promisify(execFile)(process.execPath, [SCRIPT, ...args]);
  return figure(median(await repeat(3, () => millisecondsOf(run))) / 1000, 's');
}

/** The time from starting Node to its exit, with a PNG of 1280 by 720 on the disk. */
export const scriptToPng: Benchmark = async (report) => {
  const folder = await mkdtemp(join(tmpdir(), 'telegl-bench-'));
  const file = join(folder, 'picture.png');
  await withServer([], async ({ url }) => {
    for (const scene of ['sprites', 'landscape', 'glass']) {
      const [alone, served] = [await timeScript([scene, file]), await timeScript([scene, file, url])];
      report(`from "node script.js" to a PNG of ${scene}`, `${alone} by itself, ${served} with a running server`);
    }
  }).finally(() => rm(folder, { recursive: true }));
};
