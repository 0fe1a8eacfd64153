// A 2D canvas multiplies an image's colours by alpha, applies its profile and keeps 8 bits. Where that loses something
// that the program wants, the pixels come from the image's file instead.
import type { SourceOptions } from '../../host.ts';
import { decodeFile, type Samples, uprightSize } from './decode.ts';
import { type FileHeader, readHeader } from './file-header.ts';
import { fileOf } from './image-files.ts';

/** How far rounding can move a premultiplied byte. */
const TOLERANCE = 2;

interface ImageFile {
  readonly bytes: Uint8Array;
  readonly header: FileHeader;
  pixels?: WeakRef<Samples>;
}

/** Each image's file is requested only once, and is kept only if it has something that a canvas would lose. */
const files = new WeakMap<HTMLImageElement, { url: string; file?: ImageFile | undefined }>();

export function isOpaque(pixels: Uint8Array): boolean {
  for (let at = 3; at < pixels.length; at += 4) if (pixels[at] < 255) return false;
  return true;
}

/**
 * Checks that a file has the same picture as the browser has. The file may have changed since, or its colour profile
 * may change it.
 */
function agrees(pixels: Samples, drawn: Uint8Array, comparesColors: boolean): boolean {
  const scale = pixels instanceof Uint16Array ? 1 / 257 : 1;
  for (let at = 0; at < drawn.length; at += 4) {
    const alpha = drawn[at + 3];
    if (Math.abs(pixels[at + 3] * scale - alpha) > 1) return false;
    for (let i = at; comparesColors && i < at + 3; i++)
      if (Math.abs(pixels[i] * scale - drawn[i]) * alpha > 255 * TOLERANCE) return false;
  }
  return true;
}

function load(image: HTMLImageElement, drawn: Uint8Array): ImageFile | undefined {
  const bytes = fileOf(image);
  const header = readHeader(bytes);
  return header && (header.hasProfile || header.isDeep || !isOpaque(drawn)) ? { bytes, header } : undefined;
}

/**
 * Returns an image's exact pixels. `drawn` is the image as read through a canvas, which proves that the page may read
 * it. If `drawn` is already exact, or the file cannot be fetched, it is the result.
 */
export function exactPixels(image: HTMLImageElement, drawn: Uint8Array, width: number, wanted: SourceOptions): Samples {
  const losesColors = !wanted.premultiplied && !isOpaque(drawn);
  if (!losesColors && wanted.convertsColors && !wanted.isDeep) return drawn;
  const known = files.get(image);
  const entry = known && known.url === image.currentSrc ? known : { url: image.currentSrc };
  files.set(image, entry);
  try {
    if (entry !== known) entry.file = load(image, drawn);
    const { file } = entry;
    if (!file) return drawn;
    const { header } = file;
    const skipsProfile = header.hasProfile && !wanted.convertsColors;
    const keepsBits = header.isDeep && wanted.isDeep;
    if (!losesColors && !skipsProfile && !keepsBits) return drawn;
    const size = uprightSize(header);
    if (size[0] !== width || 4 * size[0] * size[1] !== drawn.length) return drawn;
    const pixels = file.pixels?.deref() ?? decodeFile(file.bytes, header);
    file.pixels = new WeakRef(pixels);
    if (!agrees(pixels, drawn, !skipsProfile)) return drawn;
    return header.isDeep && !keepsBits ? new Uint8Array(pixels.map((sample) => sample >> 8)) : pixels;
  } catch {
    entry.file = undefined;
    return drawn;
  }
}
