// Runs pages of the Khronos WebGL suite, unchanged, on telegl in a Chromium that has no WebGL of its own.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { startSite } from './site.ts';
import { entriesOf, listedPages, testsIn, versionOf } from './suite.ts';
import { Tab } from './tab.ts';

const USAGE = `usage: npm run conformance -- SUITE [options]

SUITE is a checkout or a git directory of KhronosGroup/WebGL.

  --only TEXT    the pages whose path has this text; it may be repeated
  --list FILE    the pages that a file names, instead of all that the suite lists
  --webgl 2      run the pages for WebGL 1 on WebGL 2 contexts too
  --jobs N       how many browsers run at once (2)
  --seconds N    how long one page may take (120)
  --verbose      print the pages that pass as well`;

function positive(name: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text))
    throw new Error(`--${name} must be a positive whole number, and is ${JSON.stringify(text)}`);
  return Number(text);
}

/** npm runs a script in the package's folder, and tells it where the user is. */
const userPath = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);

async function main(): Promise<boolean> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      only: { type: 'string', multiple: true, default: [''] },
      list: { type: 'string' },
      webgl: { type: 'string', default: '1' },
      jobs: { type: 'string', default: '2' },
      seconds: { type: 'string', default: '120' },
      verbose: { type: 'boolean' },
    },
  });
  if (positionals.length !== 1 || !['1', '2'].includes(values.webgl)) throw new Error(USAGE);
  const [jobs, seconds] = [positive('jobs', values.jobs), positive('seconds', values.seconds)];
  const folder = testsIn(userPath(positionals[0]));
  const all = values.list ? entriesOf(readFileSync(userPath(values.list), 'utf8')) : listedPages(folder);
  const pages = all.filter((page) => values.only.some((text) => page.includes(text)));
  if (pages.length === 0) throw new Error('no page matches');

  const site = await startSite(folder);
  const waiting = pages.values();
  let passed = 0;
  async function runPages(tab: Tab): Promise<void> {
    for (const page of waiting) {
      const version = Math.max(versionOf(page), Number(values.webgl));
      const verdict = await tab.run(`${site.origin}/${page}?quiet=1&webglVersion=${version}`, seconds);
      const isPassed = verdict.passed > 0 && verdict.failed === 0;
      passed += Number(isPassed);
      const cause = verdict.firstFailure.replace(/\s+/g, ' ').slice(0, 240) || 'it made no check';
      if (!isPassed)
        console.log(`FAIL ${page}: ${verdict.failed} of ${verdict.passed + verdict.failed} checks: ${cause}`);
      else if (values.verbose) console.log(`ok ${page}: ${verdict.passed} checks`);
    }
  }
  const tabs = Array.from({ length: Math.min(jobs, pages.length) }, () => new Tab());
  try {
    await Promise.all(tabs.map(runPages));
  } finally {
    await Promise.all(tabs.map((tab) => tab.close()));
    await site.close();
  }
  console.log(`${passed} passed, ${pages.length - passed} failed`);
  return passed === pages.length;
}

try {
  process.exitCode = (await main()) ? 0 : 1;
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 2;
}
