import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

/** Each may import only from itself and from those before it. */
const LAYERS = [
  'protocol/',
  'client/',
  'server/base/',
  'server/units.ts',
  'server/version.ts',
  'server/settings.ts',
  'server/log.ts',
  'server/wasm/',
  'server/renderer/',
  'server/display/',
  'server/api/',
  'server/store/',
  'server/worker/',
  'server/sessions/',
  'server/http/',
  'server/index.ts',
  'server/cli/',
];

const layerOf = (file: string) => LAYERS.findIndex((layer) => file.startsWith(layer));

test('imports go one way', () => {
  const files = ['protocol', 'client', 'server'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).flatMap((name) => (name.endsWith('.ts') ? join(folder, name) : [])),
  );
  const upwards = files.flatMap((file) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g), ([, path]) =>
      join(dirname(file), path),
    )
      .filter((imported) => layerOf(imported) > layerOf(file))
      .map((imported) => `${file} imports ${imported}`),
  );
  expect([files.filter((file) => layerOf(file) < 0), upwards]).toEqual([[], []]);
});

test('the package exports what it documents and nothing else', async () => {
  const modules = await Promise.all([import('telegl/client'), import('telegl/server'), import('telegl/glu')]);
  expect(modules.map((module) => Object.keys(module).sort())).toEqual([
    ['TeleglError', 'connect', 'watch'],
    ['createServer'],
    ['build2DMipmaps', 'lookAt', 'ortho2D', 'perspective', 'pickMatrix', 'project', 'unProject'],
  ]);
});
