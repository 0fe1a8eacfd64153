// Reads the pixels of a colour surface as a program wants them.
import { bytesOf } from '../../../../protocol/gl/elements.ts';
import { GL } from '../../../../protocol/webgl/constants.ts';
import { COMPONENTS, pixelBytes } from '../../../../webgl/pixel-layout.ts';
import type { Box } from '../../../base/box.ts';
import type { Task } from '../../../base/task.ts';
import type { Device, Surface } from '../../../renderer/device.ts';
import { FORMATS } from '../../../renderer/device.ts';
import { codecOf } from './codecs.ts';

const PIXELS_BETWEEN_PAUSES = 1 << 15;
const OPAQUE = 0xff << 24;

export interface PixelTarget {
  readonly bytes: Uint8Array;
  readonly format: number;
  readonly type: number;
  /** Where the lowest row goes, and how far each row lies from the one below it. */
  readonly start: number;
  readonly rowStride: number;
}

/** Gives a function that turns a row's stored words into the program's bytes, which it may do in place. */
function rowPacker(
  surface: Surface,
  { format, type }: PixelTarget,
  words: Int32Array,
  count: number,
): () => Uint8Array {
  const stored = FORMATS[surface.format];
  const { storage, channels, bits } = stored;
  const row = bytesOf(words);
  if (storage === 'bytes' && format === GL.RGBA && type === GL.UNSIGNED_BYTE) {
    const kept = 2 ** (8 * channels) - 1;
    return () => {
      if (channels < 4) for (let i = 0; i < count; i++) words[i] = (words[i] & kept) | OPAQUE;
      return row;
    };
  }
  const isWord = storage === 'ints' ? type === GL.INT || type === GL.UNSIGNED_INT : type === GL.FLOAT && bits[0] > 8;
  if (isWord && COMPONENTS.get(format) === channels && 4 * channels === stored.pixelBytes) return () => row;
  const { encode } = codecOf(format, type);
  const values = new Float64Array(4 * count);
  const packed = new Uint8Array(count * pixelBytes(format, type));
  const view = new DataView(packed.buffer);
  return () => {
    stored.decode(words, count, values);
    encode(values, count, view, 0);
    return packed;
  };
}

/** The box has pixels and lies within the surface, which has one sample. */
export function* downloadPixels(device: Device, surface: Surface, area: Box, target: PixelTarget): Task {
  yield* device.access(surface.image, 'read');
  const count = area.right - area.left;
  const words = new Int32Array((count * FORMATS[surface.format].pixelBytes) / 4);
  const pack = rowPacker(surface, target, words, count);
  for (let y = area.bottom, at = target.start, pixels = 0; y < area.top; y++, at += target.rowStride) {
    surface.readRow(area.left, y, count, words);
    target.bytes.set(pack(), at);
    pixels += count;
    if (pixels < PIXELS_BETWEEN_PAUSES) continue;
    pixels = 0;
    yield;
  }
}
