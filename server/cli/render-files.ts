// The files that `telegl render` reads and writes. Every failure is one plain sentence.
import { lstat, open, readFile, rm, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { getSystemErrorMap } from 'node:util';
import type { DecodeImage } from '../../protocol/scene/image-files.ts';
import { parseScene, type Scene } from '../../protocol/scene/scene.ts';
import { badRequest, messageOf } from '../../protocol/wire/errors.ts';
import { quote } from '../../protocol/wire/explanations.ts';
import { isAllocationFailure } from '../base/budget.ts';
import type { ImageLimits } from '../display/decode.ts';
import { printResult } from './stdio.ts';

/** Returns the system's description of an error, without the code and the path that Node adds. */
const causeOf = (error: unknown): string =>
  getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);

export async function readScene(path: string): Promise<Scene> {
  try {
    return parseScene(await (path === '-' ? buffer(process.stdin) : readFile(path)));
  } catch (error) {
    throw isAllocationFailure(error) ? error : new Error(`${path}: ${causeOf(error)}`);
  }
}

async function readImage(folder: string, name: string, { maxSessionMemory }: ImageLimits): Promise<Uint8Array> {
  try {
    // Scenes that were written on Windows may have backslashes.
    const path = resolve(folder, name.replaceAll('\\', '/'));
    const stats = await stat(path);
    // A pipe or a device might never end.
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > maxSessionMemory) throw new Error("it is larger than a session's memory (--max-session-memory)");
    return await readFile(path);
  } catch (error) {
    throw badRequest(`cannot read the image ${quote(name)}: ${causeOf(error)}`);
  }
}

/** Names are relative to the scene's folder, which for standard input is the current one. */
export function imageDecoder(scenePath: string, limits: ImageLimits): DecodeImage {
  return async (request) => {
    const { source } = request;
    const file = typeof source === 'string' ? await readImage(dirname(scenePath), source, limits) : source;
    const { decodeImageFile } = await import('../display/decode.ts');
    return decodeImageFile(file, request, limits);
  };
}

async function writeToFile(path: string, picture: Uint8Array): Promise<void> {
  const file = await open(path, 'w');
  try {
    await file.writeFile(picture).finally(() => file.close());
  } catch (error) {
    // A later step of a build would mistake a partial picture for a whole one, so it is removed.
    if ((await lstat(path)).isFile()) await rm(path).catch(() => {});
    throw error;
  }
}

export async function writePicture(output: string, picture: Uint8Array): Promise<void> {
  if (output === '-') return printResult(picture);
  try {
    await writeToFile(output, picture);
  } catch (error) {
    throw new Error(`cannot write ${output}: ${causeOf(error)}`);
  }
}
