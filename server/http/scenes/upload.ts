// The body of /v1/render: a scene, or a form with a scene, its images and options.
import { Busboy } from '@fastify/busboy';
import { imageFileType } from '../../../protocol/scene/image-files.ts';
import { badRequest, messageOf, TeleglError } from '../../../protocol/wire/errors.ts';
import { quote } from '../../../protocol/wire/explanations.ts';
import type { FrameOptions } from '../../../protocol/wire/options.ts';
import { parseFrameQuery } from '../frame-query.ts';

interface Part {
  readonly field: string;
  /** The file's name without its folder. A plain field has none. */
  readonly filename: string | undefined;
  readonly bytes: Buffer;
}

export interface Upload {
  readonly scene: Uint8Array;
  readonly frame: FrameOptions;
  /** Finds an image that the scene names. Throws BAD_REQUEST. */
  imageNamed(name: string): Uint8Array;
}

const MAX_PARTS = 1024;
const CHUNK_BYTES = 1 << 16;

async function readParts(body: Buffer, contentType: string): Promise<Part[]> {
  const form = new Busboy({
    headers: { 'content-type': contentType },
    isPartAFile: () => true,
    limits: { parts: MAX_PARTS },
  });
  const parts: Part[] = [];
  const finished = new Promise((resolve, reject) => {
    form.on('file', (field = '', stream, filename) => {
      const chunks: Buffer[] = [];
      stream.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
      stream.on('end', () => parts.push({ field, filename, bytes: Buffer.concat(chunks) }));
    });
    form.on('partsLimit', () => reject(new TeleglError('LIMIT_EXCEEDED', `a form has at most ${MAX_PARTS} parts`)));
    form.on('error', reject).on('finish', resolve);
  });
  // The body is parsed in chunks, so that a long form does not block the thread and a refused one is read no further.
  let at = 0;
  let next = setImmediate(function feed(): void {
    if (at >= body.length) return void form.end();
    form.write(body.subarray(at, at + CHUNK_BYTES));
    at += CHUNK_BYTES;
    next = setImmediate(feed);
  });
  await finished.finally(() => clearImmediate(next));
  return parts;
}

/**
 * The scene is the part named `scene`. Failing that, it is the only file that is not an image, or else the only part.
 */
function sceneAmong(parts: Part[]): Part {
  const candidates = [
    parts.filter(({ field }) => field === 'scene'),
    parts.filter(({ filename, bytes }) => filename !== undefined && !imageFileType(bytes)),
    parts.filter(({ bytes }) => !imageFileType(bytes)),
  ].find(({ length }) => length > 0);
  if (candidates?.length === 1) return candidates[0];
  throw badRequest('a form needs one part named "scene", as in curl -F scene=@scene.json');
}

/**
 * A form sends a file's name without its folder. So an image is found by the last part of its path, unless some field
 * is named after the whole path.
 */
function imageAmong(images: Part[], name: string): Uint8Array {
  const byField = images.filter(({ field }) => field === name);
  const found = byField.length > 0 ? byField : images.filter(({ filename }) => filename === name.split(/[/\\]/).at(-1));
  if (found.length === 1) return found[0].bytes;
  throw badRequest(
    found.length > 1
      ? `several uploaded files could be the image ${quote(name)}; name each one's field as the scene names the image`
      : `the image ${quote(name)} was not uploaded; add it to the form (curl -F scene=@scene.json -F image=@FILE), or write it as a data URL`,
  );
}

/** Throws BAD_REQUEST. The options of the query win over those of a form. */
export async function readUpload(body: Buffer, contentType: string, query: FrameOptions): Promise<Upload> {
  // A scene may come with any content type, so a body that has no multipart boundary is taken to be a scene.
  const isForm = /^multipart\/form-data/i.test(contentType) && (body.indexOf('--') === 0 || body.includes('\r\n--'));
  if (!isForm) return { scene: body, frame: query, imageNamed: (name) => imageAmong([], name) };
  const parts = await readParts(body, contentType).catch((error) => {
    throw error instanceof TeleglError ? error : badRequest(`the form is malformed: ${messageOf(error)}`);
  });
  const scene = sceneAmong(parts);
  const others = parts.filter((part) => part !== scene);
  const isOption = ({ filename, bytes }: Part): boolean => filename === undefined && !imageFileType(bytes);
  const options = others.filter(isOption).map(({ field, bytes }) => [field, bytes.toString('utf8', 0, 256)]);
  const images = others.filter((part) => !isOption(part));
  return {
    scene: scene.bytes,
    frame: { ...parseFrameQuery(Object.fromEntries(options), 'form'), ...query },
    imageNamed: (name) => imageAmong(images, name),
  };
}
