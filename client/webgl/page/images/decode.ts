// A file's own pixels: upright RGBA, with no colour profile applied and no colour multiplied by alpha.
import { decode as decodePng } from 'fast-png';
import { decode as decodeJpeg } from 'jpeg-js';
import type { FileHeader } from './file-header.ts';

export type Samples = Uint8Array | Uint16Array;

const like = (samples: Samples, length: number): Samples =>
  samples instanceof Uint16Array ? new Uint16Array(length) : new Uint8Array(length);

function pngPixels(bytes: Uint8Array): Samples {
  const { width, height, depth, channels, palette, transparency, data } = decodePng(bytes);
  const samples = data as Samples;
  if (channels === 4) return samples;
  const pixels = like(samples, 4 * width * height);
  const [highest, opaque] = [2 ** depth - 1, depth === 16 ? 0xffff : 0xff];
  const rowLength = depth < 8 ? Math.ceil((width * depth) / 8) : width * channels;
  const step = channels === 3 ? 1 : 0;
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++, to += 4) {
      const bit = x * depth;
      const at = y * rowLength + (depth < 8 ? bit >> 3 : x * channels);
      const first = depth < 8 ? (samples[at] >> (8 - depth - (bit & 7))) & highest : samples[at];
      if (palette) {
        for (let i = 0; i < 4; i++) pixels[to + i] = palette[first][i] ?? opaque;
        continue;
      }
      let isKey = transparency !== undefined;
      for (let i = 0; i < 3; i++) {
        const sample = step ? samples[at + i] : first;
        isKey &&= transparency?.[i * step] === sample;
        pixels[to + i] = sample * (opaque / highest);
      }
      pixels[to + 3] = channels === 2 ? samples[at + 1] : isKey ? 0 : opaque;
    }
  }
  return pixels;
}

/** The width and height that a file has once it is upright. */
export const uprightSize = ({ width, height, orientation }: FileHeader): [number, number] =>
  orientation > 4 ? [height, width] : [width, height];

function upright(stored: Samples, header: FileHeader): Samples {
  const { orientation } = header;
  if (orientation === 1) return stored;
  const [width, height] = uprightSize(header);
  const [mirrorsX, mirrorsY] = [[2, 3, 7, 8].includes(orientation), [3, 4, 6, 7].includes(orientation)];
  const pixels = like(stored, stored.length);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const column = orientation > 4 ? y : x;
      const row = orientation > 4 ? x : y;
      const from =
        (mirrorsY ? header.height - 1 - row : row) * header.width + (mirrorsX ? header.width - 1 - column : column);
      for (let i = 0; i < 4; i++) pixels[to++] = stored[4 * from + i];
    }
  }
  return pixels;
}

/** It throws for a file that the decoders do not take. */
export function decodeFile(bytes: Uint8Array, header: FileHeader): Samples {
  return upright(header.format === 'png' ? pngPixels(bytes) : decodeJpeg(bytes, { useTArray: true }).data, header);
}
