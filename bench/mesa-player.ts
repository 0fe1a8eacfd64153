// Builds the C program that runs GL calls on Mesa, and starts an X server for it.
// Needs: apt-get install gcc xvfb libgl1-mesa-dri libgl-dev libx11-dev
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { METHODS } from '../protocol/gl1/methods.ts';

const HEADER = '/usr/include/GL/gl.h';
export const [SWAP, REPEAT, SELECTED] = [1000, 1001, 1002];

/** A C prototype. Types are written without spaces, such as `constGLfloat*`. */
export interface Prototype {
  readonly name: string;
  readonly returns: string;
  readonly params: readonly { readonly type: string; readonly name: string }[];
}

export const hasMesa = (): boolean => [HEADER, '/usr/bin/Xvfb', '/usr/include/X11/Xlib.h'].every(existsSync);

export const isOutput = ({ type }: { type: string }): boolean => type.includes('*') && !type.startsWith('const');

export const isQuery = ({ name, returns, params }: Prototype): boolean =>
  !name.endsWith('Buffer') && (returns !== 'void' || params.some(isOutput));

/** The commands of OpenGL 1.1, as Mesa's header declares them. */
export function prototypes(): Prototype[] {
  const text = readFileSync(HEADER, 'utf8');
  const declared = text
    .slice(0, text.indexOf('GL_RESCALE_NORMAL'))
    .matchAll(/GLAPI (.+?)\s*GLAPIENTRY gl(\w+)\s*\(([^)]*)\)/g);
  return Array.from(declared, ([, returns, name, list]) => ({
    name: name[0].toLowerCase() + name.slice(1),
    returns,
    params: Array.from(list.matchAll(/(\w[\w\s]*?[\s*]+)(\w+)\s*(?:,|$)/g), ([, type, param]) => ({
      type: type.replace(/\s/g, ''),
      name: param,
    })),
  }));
}

export const opcodeOf = (name: string): number => METHODS.findIndex((method) => method.name === name);

function dispatchCase(prototype: Prototype): string {
  const { name, returns, params } = prototype;
  const args = params.map((param, i) => {
    if (isOutput(param)) return isQuery(prototype) ? 'out' : '(void *)selected';
    if (param.type.includes('*')) return `POINTER(${i})`;
    return /float|double|clamp/.test(param.type) ? `a[${i}]` : `(int64_t)a[${i}]`;
  });
  const call = `gl${name[0].toUpperCase()}${name.slice(1)}(${args})`;
  let body = `${returns === 'void' || name === 'getString' ? call : `answer_number(${call})`};`;
  if (name === 'finish') body += ' answer_number(0);';
  if (isQuery(prototype) && params.some(isOutput)) body = `QUERY(a[${params.length - 1}], ${call})`;
  return `case ${opcodeOf(name)}: ${body} break;`;
}

async function setUp(): Promise<{ player: string; display: string }> {
  const folder = mkdtempSync(join(tmpdir(), 'telegl-mesa-'));
  const player = join(folder, 'player');
  writeFileSync(
    join(folder, 'dispatch.inc'),
    [...prototypes().map(dispatchCase), `case ${SELECTED}: answer(selected, a[0]); break;`].join('\n'),
  );
  const source = fileURLToPath(new URL('../../bench/player.c', import.meta.url));
  execFileSync('cc', ['-O2', '-I', folder, source, '-o', player, '-lGL', '-lX11']);
  const x = spawn('Xvfb', ['-displayfd', '1', '-noreset', '-nolisten', 'tcp', '-screen', '0', '2048x2048x24'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  stop = () => {
    x.kill();
    rmSync(folder, { recursive: true, force: true });
  };
  process.on('exit', stopMesa);
  const [number] = await once(x.stdout, 'data');
  (x.stdout as Socket).unref();
  x.unref();
  return { player, display: `:${String(number).trim()}` };
}

let started: ReturnType<typeof setUp> | undefined;
let stop = (): void => {};

export function startMesa(): ReturnType<typeof setUp> {
  started ??= setUp();
  return started;
}

export const stopMesa = (): void => stop();
