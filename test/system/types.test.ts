// Users' programs are compiled against the packed package, in each setting that a project may have.
import { mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { run, scratchFolder } from '../support/cli.ts';

/** The builder's guide is about the project's own source, and test/server/wasm runs its examples. */
const isForUsers = (name) => name.endsWith('.md') && name !== 'webassembly.md';
const PAGES = ['README.md', ...readdirSync('docs').flatMap((name) => (isForUsers(name) ? `docs/${name}` : []))];
const read = (path: string) => readFileSync(path, 'utf8');

/** What the manual's programs import besides. Their types need the DOM library. */
const LIBRARIES = ['three', '@types/three'];

/** What the manual's fragments leave to their reader. */
const GIVEN = `
declare const gl: import('telegl/client').Context;
declare const connect: typeof import('telegl/client').connect;
declare const options: import('telegl/client').ConnectOptions;
declare const url: string, token: string, w: number, h: number, n: number, pname: number, format: number, type: number;
declare const data: Float32Array, values: Float32Array, hits: Uint32Array, names: number[];
`;

function examples() {
  const blocks = PAGES.flatMap((page) =>
    Array.from(read(page).matchAll(/^```[jt]s\n(.*?)^```/gms), ([, code]) => code),
  );
  const portingTable = Array.from(read('docs/opengl.md').matchAll(/^\|[^|]+\| `((?:const|await|gl\.)[^`]+)`/gm));
  expect([blocks.length > 5, portingTable.length > 10]).toEqual([true, true]);
  // A test is JavaScript that takes its context for granted, and manual.test.ts runs it.
  return [...blocks.filter((code) => !code.includes("from 'vitest'")), ...portingTable.map(([, code]) => code)];
}

/** Each program is compiled wherever the globals that it uses exist. */
function fits(code: string, hasDom: boolean, hasNode: boolean) {
  const usesDom = /\b(document|ImageData|requestAnimationFrame|createImageBitmap|three|telegl\/webgl)\b/.test(code);
  const usesNode = /'node:|\bprocess\.|\bBuffer\./.test(code);
  const usesEither = /\b(console|Blob|URL|fetch|setTimeout)\b/.test(code);
  return (hasDom || !usesDom) && (hasNode || !usesNode) && (hasDom || hasNode || !usesEither);
}

async function succeed(cwd: string, command: string, ...args: string[]) {
  const { status, stdout, stderr } = await run(command, args, { cwd });
  expect.soft(status, `${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A project that has the packed package and its dependencies, and nothing that only its developers have. */
async function project(hasNode: boolean) {
  const cwd = scratchFolder();
  const packed = await succeed('.', 'npm', 'pack', '--silent', '--ignore-scripts', '--pack-destination', cwd);
  await succeed(cwd, 'tar', '-xzf', packed.trim());
  const { dependencies } = JSON.parse(read('package.json'));
  for (const name of [...Object.keys(dependencies), ...LIBRARIES, ...(hasNode ? ['@types/node'] : [])]) {
    mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true });
    symlinkSync(resolve('node_modules', name), join(cwd, 'node_modules', name));
  }
  renameSync(join(cwd, 'package'), join(cwd, 'node_modules/telegl'));
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(cwd, 'given.d.ts'), GIVEN);
  return cwd;
}

test.each([
  [true, true],
  [true, false],
  [false, true],
  [false, false],
])('programs compile under strict (DOM library: %s, @types/node: %s)', async (hasDom, hasNode) => {
  const cwd = await project(hasNode);
  const programs = readdirSync('test/programs').map((name) => read(`test/programs/${name}`));
  for (const [i, code] of [...programs, ...examples()].entries())
    if (fits(code, hasDom, hasNode)) writeFileSync(join(cwd, `program-${i}.ts`), `${code}\nexport {};\n`);
  for (const [module, moduleResolution] of [
    ['nodenext', 'nodenext'],
    ['esnext', 'bundler'],
  ]) {
    for (const skipLibCheck of [false, true]) {
      const compilerOptions = {
        strict: true,
        exactOptionalPropertyTypes: skipLibCheck,
        declaration: true,
        outDir: 'out',
        target: 'es2022',
        lib: ['es2022', ...(hasDom ? ['dom'] : [])],
        types: hasNode ? ['node'] : [],
        module,
        moduleResolution,
        skipLibCheck,
      };
      const config = `${moduleResolution}-${skipLibCheck ? 'skipping' : 'checking'}-libraries.json`;
      writeFileSync(join(cwd, config), JSON.stringify({ compilerOptions, include: ['*.ts'] }));
      await succeed(cwd, resolve('node_modules/.bin/tsc'), '-p', config);
    }
  }
});
