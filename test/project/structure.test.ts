import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

/** Each may import only from itself and from those before it. */
const LAYERS = [
  'protocol/',
  'glsl/',
  'webgl/',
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
  'server/embedded/',
  'server/http/',
  'server/index.ts',
  'server/cli/',
];

const layerOf = (file: string) => LAYERS.findIndex((layer) => file.startsWith(layer));

const FILES = ['protocol', 'glsl', 'webgl', 'client', 'server'].flatMap((folder) =>
  readdirSync(folder, { recursive: true }).flatMap((name) => (name.endsWith('.ts') ? join(folder, name) : [])),
);

const IMPORTS = FILES.flatMap((file) =>
  Array.from(readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g), ([, path]) => ({
    file,
    imported: join(dirname(file), path),
  })),
);

/** The imports that reach into a folder from outside it. */
const importsInto = (folder: string) =>
  IMPORTS.filter(({ file, imported }) => imported.startsWith(folder) && !file.startsWith(folder));

test('imports go one way', () => {
  const upwards = IMPORTS.filter(({ file, imported }) => layerOf(imported) > layerOf(file));
  expect([FILES.filter((file) => layerOf(file) < 0), upwards]).toEqual([[], []]);
});

test('the renderer is reached only through its device, and only the worker makes one', () => {
  const others = importsInto('server/renderer/').filter(({ imported }) => imported !== 'server/renderer/device.ts');
  expect(others.filter(({ file }) => !file.startsWith('server/worker/'))).toEqual([]);
  expect(importsInto('server/renderer/').some(({ file }) => file.startsWith('server/api/gl1/'))).toBe(true);
});

test('only the registry of APIs knows one of them, and the renderer knows none', () => {
  expect(importsInto('server/api/gl1/').map(({ file }) => file)).toEqual(['server/api/registry.ts']);
  const neutral = /^server\/(renderer|display|worker|sessions|store)\//;
  expect(importsInto('protocol/gl1/').filter(({ file }) => neutral.test(file))).toEqual([]);
});

test('no folder is a flat heap', () => {
  const counts = new Map();
  for (const file of FILES) counts.set(dirname(file), (counts.get(dirname(file)) ?? 0) + 1);
  expect([...counts].filter(([, count]) => count > 16)).toEqual([]);
});

test('the package exports what it documents and nothing else', async () => {
  const modules = await Promise.all([import('telegl/client'), import('telegl/server'), import('telegl/glu')]);
  expect(modules.map((module) => Object.keys(module).sort())).toEqual([
    ['TeleglError', 'connect', 'watch'],
    ['createServer'],
    ['build2DMipmaps', 'lookAt', 'ortho2D', 'perspective', 'pickMatrix', 'project', 'unProject'],
  ]);
});
