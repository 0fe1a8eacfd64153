// Installs and builds whatever is missing or stale. Plain JavaScript, because it runs before there is a compiler.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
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

async function bundleForBrowsers() {
  // The WebGL examples need libraries that the playground does not have.
  cpSync('examples', 'dist/public/examples', {
    recursive: true,
    filter: (path) => !/run\.js$|examples.webgl/.test(path),
  });
  const { build } = await import('esbuild');
  /** @type {import('esbuild').BuildOptions} */
  const options = {
    plugins: [
      {
        name: 'small-msgpack',
        setup: (bundler) =>
          bundler.onResolve({ filter: /\/msgpack\.ts$/ }, () => ({ path: resolve('scripts/small-msgpack.ts') })),
      },
    ],
    outdir: 'dist/public',
    bundle: true,
    minify: true,
    target: 'es2022',
    logLevel: 'warning',
  };
  await build({ ...options, entryPoints: { webgl: 'client/webgl/page/script.ts' }, format: 'iife' });
  await build({
    ...options,
    entryPoints: {
      client: 'client/browser.ts',
      ...Object.fromEntries(
        ['playground.ts', 'runner.ts', 'view.ts', 'style.css', 'icon.svg'].map((file) => [
          `assets/${file.split('.')[0]}`,
          `pages/${file}`,
        ]),
      ),
      playground: 'pages/playground.html',
      view: 'pages/view.html',
    },
    loader: { '.html': 'copy', '.svg': 'copy' },
    format: 'esm',
  });
  // /client.js is close to its size limit, and terser's output compresses better than esbuild's.
  const { minify } = await import('terser');
  const { code } = await minify(readFileSync('dist/public/client.js', 'utf8'), {
    module: true,
    compress: { passes: 2 },
  });
  writeFileSync('dist/public/client.js', code);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
// The options of an outer `npm pack --dry-run` or `npm install --global` reach this npm through the environment.
if (!isInstalled()) run('npm ci --include=dev --ignore-scripts --no-audit --no-fund --no-dry-run --no-global');
const sources = hashSources();
if (process.argv.includes('--force') || !existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== sources) {
  rmSync('dist', { recursive: true, force: true });
  run('node node_modules/typescript/bin/tsc');
  await bundleForBrowsers();
  chmodSync('dist/server/cli/main.js', 0o755);
  writeFileSync(STAMP, sources);
}
