import { Buffer } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { unescape as unescapeUrl } from 'node:querystring';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import { badRequest, messageOf } from '../../../../protocol/wire/errors.ts';
import type { ImageSource } from '../types.ts';

export const isBlob = (value: unknown): value is Blob => typeof (value as Blob | undefined)?.arrayBuffer === 'function';

function bytesOfDataUrl(url: string): Uint8Array {
  const comma = url.indexOf(',');
  if (comma < 0) throw badRequest('loadImage: a data URL needs a comma before its data');
  const text = unescapeUrl(url.slice(comma + 1));
  return Buffer.from(text, /;\s*base64\s*$/i.test(url.slice(0, comma)) ? 'base64' : 'utf8');
}

async function bytesOf(source: ImageSource): Promise<Uint8Array> {
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (types.isAnyArrayBuffer(source)) return new Uint8Array(source);
  if (isBlob(source)) return new Uint8Array(await source.arrayBuffer());
  const name: unknown = typeof source === 'string' ? source : source?.href;
  if (typeof name !== 'string') throw new TypeError('loadImage takes a path, a file or data URL, a Blob or bytes');
  if (/^data:/i.test(name)) return bytesOfDataUrl(name);
  if (/^(https?|blob):/i.test(name))
    throw badRequest('loadImage does not use the network; fetch the image, and pass its blob');
  return readFile(/^file:/i.test(name) ? fileURLToPath(name) : name);
}

/** Turns the image as its EXIF data says, like a browser. With `convertsColors`, its colour profile applies. */
export async function decodeImage(bytes: Uint8Array, convertsColors = true): Promise<ImageData> {
  // sharp takes longer to load than the rest of the client, and many programs decode no image.
  const { default: sharp } = await import('sharp');
  try {
    const { data, info } = await sharp(bytes, { autoOrient: true, ignoreIcc: !convertsColors, failOn: 'error' })
      .toColourspace('srgb')
      .ensureAlpha()
      .raw({ depth: 'uchar' })
      .toBuffer({ resolveWithObject: true });
    const pixels = new Uint8ClampedArray(data.buffer as ArrayBuffer, data.byteOffset, data.length);
    // The result is typed as an ImageData so that `texImage2D` accepts it. It is not a real one, because regl would
    // mistake its `colorSpace` for an option.
    return { width: info.width, height: info.height, data: pixels } as ImageData;
  } catch (error) {
    throw badRequest(`cannot decode the image: ${messageOf(error)}`);
  }
}

/** Decodes an image to `{ width, height, data }`, which `texImage2D` and its kin take as they take an image. */
export async function loadImage(source: ImageSource): Promise<ImageData> {
  return decodeImage(await bytesOf(source));
}
