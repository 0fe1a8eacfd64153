// The last step of the build: the files that browsers load, and the entry points of Node's processes and threads.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { build } from 'esbuild';
import { minify } from 'terser';

/** Node takes about a millisecond to load a module, and a thread has up to three hundred. */
const NODE_ENTRIES = [
  'server/cli/main.js',
  'server/worker/main.js',
  'server/embedded/main.js',
  'server/embedded/webgl.js',
  'server/http/scenes/thread-main.js',
  'client/webgl/node/link/socket-main.js',
];

/** @param {string} folder The folder of the bundle. @returns {import('esbuild').Plugin} */
function keepingPlaces(folder) {
  /** @param {string} path */
  const urlOf = (path) => `./${relative(folder, path).replaceAll('\\', '/')}`;
  return {
    name: 'keeping-places',
    setup(bundler) {
      // Every entry point of the package must throw the same TeleglError.
      bundler.onResolve({ filter: /\/errors\.js$/ }, ({ path, resolveDir }) => {
        const file = resolve(resolveDir, path);
        return file === resolve('dist/protocol/wire/errors.js') ? { path: urlOf(file), external: true } : undefined;
      });
      // Modules find threads and pages from their own URL.
      bundler.onLoad({ filter: /\.js$/ }, ({ path }) => ({
        contents: readFileSync(path, 'utf8').replaceAll(
          'import.meta.url',
          `new URL('${urlOf(path)}', import.meta.url).href`,
        ),
      }));
    },
  };
}

/** Replaces each entry point with a file that has all of its modules. Other packages stay where they are. */
export async function bundleForNode() {
  const results = await Promise.all(
    NODE_ENTRIES.map((entry) => {
      const outdir = resolve('dist', dirname(entry));
      return build({
        entryPoints: [`dist/${entry}`],
        plugins: [keepingPlaces(outdir)],
        outdir,
        chunkNames: `${basename(entry, '.js')}-[hash]`,
        write: false,
        allowOverwrite: true,
        bundle: true,
        splitting: true,
        packages: 'external',
        platform: 'node',
        format: 'esm',
        logLevel: 'warning',
      });
    }),
  );
  for (const { path, contents } of results.flatMap(({ outputFiles }) => outputFiles)) writeFileSync(path, contents);
}

export async function bundleForBrowsers() {
  const { CATALOGUE } = await import('../dist/pages/catalogue.js');
  for (const { file } of Object.values(CATALOGUE)) cpSync(`examples/${file}`, `dist/public/examples/${file}`);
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
        ['playground.ts', 'view.ts', 'style.css', 'icon.svg'].map((file) => [
          `assets/${file.split('.')[0]}`,
          `pages/${file}`,
        ]),
      ),
      'assets/runner': 'pages/runner/main.ts',
      'assets/three': 'three',
      playground: 'pages/playground.html',
      view: 'pages/view.html',
    },
    loader: { '.html': 'copy', '.svg': 'copy' },
    format: 'esm',
  });
  // These are close to their size limits, and terser's output compresses better than esbuild's.
  for (const file of ['dist/public/client.js', 'dist/public/webgl.js']) {
    const module = file.endsWith('client.js');
    writeFileSync(file, (await minify(readFileSync(file, 'utf8'), { module, compress: { passes: 2 } })).code);
  }
}
