// Installs and builds whatever is missing or stale. It is plain JavaScript, because it runs before the compiler is
// installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCES = [
  'protocol',
  'glsl',
  'webgl',
  'client',
  'server',
  'scripts',
  'bench',
  'pages',
  'examples',
  'tsconfig.json',
  'package.json',
];
const STAMP = 'dist/.built';

/** @param {string} command */
function run(command) {
  // Standard output is kept for the program that follows the build.
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', process.stderr, 'inherit'] });
  if (status !== 0) process.exit(status ?? 1);
}

/** @param {string} path @returns {string[]} */
function filesUnder(path) {
  if (!existsSync(path)) return [];
  return statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesUnder(join(path, name))) : [path];
}

/** @returns {string} */
function hashSources() {
  const hash = createHash('sha256');
  for (const file of SOURCES.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

/** @returns {boolean} */
function isInstalled() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => existsSync(join('node_modules', name)));
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
// The options of an outer `npm pack --dry-run` or `npm install --global` reach this npm through the environment.
if (!isInstalled()) run('npm ci --include=dev --ignore-scripts --no-audit --no-fund --no-dry-run --no-global');
const sources = hashSources();
if (process.argv.includes('--force') || !existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== sources) {
  rmSync('dist', { recursive: true, force: true });
  run('node node_modules/typescript/bin/tsc');
  const { bundleForBrowsers, bundleForNode } = await import('./bundle.mjs');
  await Promise.all([bundleForBrowsers(), bundleForNode()]);
  chmodSync('dist/server/cli/main.js', 0o755);
  writeFileSync(STAMP, sources);
}
