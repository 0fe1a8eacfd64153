// npm run disassemble -- SCENE [PART-OF-A-NAME]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { nameOf, toText } from './text.ts';

const TELEGL = fileURLToPath(new URL('../../server/cli/main.js', import.meta.url));
const CAPTURE = new URL('capture.js', import.meta.url);

/** Renders a scene, and returns its modules in the order of their first use. Errors go to standard error. */
function modulesOf(scene: string): { modules: Uint8Array[]; succeeded: boolean } {
  const folder = mkdtempSync(join(tmpdir(), 'telegl-modules-'));
  try {
    const { status } = spawnSync(process.execPath, [TELEGL, 'render', '--output', '-', '--', scene], {
      // npm runs a script in the package's folder, and tells it where the user is.
      cwd: process.env.INIT_CWD,
      env: { ...process.env, NODE_OPTIONS: `--import=${CAPTURE}`, CAPTURED_MODULES: folder },
      stdio: ['inherit', 'ignore', 'inherit'],
    });
    const files = readdirSync(folder).sort(new Intl.Collator('en', { numeric: true }).compare);
    return { modules: files.map((file) => readFileSync(join(folder, file))), succeeded: status === 0 };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

const [scene, part = '', ...surplus] = process.argv.slice(2);
if (!scene || surplus.length > 0) fail('usage: npm run disassemble -- SCENE [PART-OF-A-NAME]');
const { modules, succeeded } = modulesOf(scene);
const picked = modules.filter((bytes) => nameOf(bytes).toLowerCase().includes(part.toLowerCase()));
if (succeeded && part && picked.length === 0)
  fail(`no routine's name contains ${part}; the names are:\n${modules.map(nameOf).join('\n')}`);
for (const bytes of picked) console.log(`;; ${nameOf(bytes)}\n${toText(bytes)}`);
process.exitCode = succeeded ? 0 : 1;
