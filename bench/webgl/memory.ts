import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { type Benchmark, figure, type Report, residentMegabytes, withServer } from '../harness.ts';

const TOTALS = [200, 1000, 2000];

async function churn(url: string | undefined, report: Report): Promise<void> {
  const script = fileURLToPath(new URL('churning-client.js', import.meta.url));
  const child = spawn(process.execPath, ['--expose-gc', script, ...(url ? [url] : [])], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  await lines.next();
  for (const [i, total] of TOTALS.entries()) {
    child.stdin.write(`${total - (TOTALS[i - 1] ?? 0)}\n`);
    const program = figure(Number((await lines.next()).value), 'MB');
    const both = url && `${program} in the program, ${figure(await residentMegabytes(url), 'MB')} in the server`;
    report(`after ${total} three.js contexts ${url ? 'on a server' : "in the program's own process"}`, both ?? program);
  }
  child.stdin.end();
}

export const webglMemory: Benchmark = async (report) => {
  await withServer([], ({ url }) => churn(url, report));
  await churn(undefined, report);
};
