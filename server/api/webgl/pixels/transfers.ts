// Moves pixels into, between and out of a context's images.
import { GL } from '../../../../protocol/webgl/constants.ts';
import type { Blit, Cuboid, Pixels, Rect, View } from '../../../../webgl/backend.ts';
import { isInteger } from '../../../../webgl/formats.ts';
import type { Buffer, Image, Texture } from '../../../../webgl/objects.ts';
import { imageIndex } from '../../../../webgl/objects.ts';
import type { Box } from '../../../base/box.ts';
import { box } from '../../../base/box.ts';
import type { Task } from '../../../base/task.ts';
import type { Device, Image as DeviceImage, Surface } from '../../../renderer/device.ts';
import { FORMATS } from '../../../renderer/device.ts';
import { contentsOf } from '../buffers.ts';
import type { Images } from '../images.ts';
import type { Layer } from '../storage.ts';
import { BLOCK_SIDE } from './compressed.ts';
import type { PixelTarget } from './download.ts';
import { downloadPixels } from './download.ts';
import type { PixelSource } from './texels.ts';
import { isSwizzled, narrow } from './texels.ts';
import { uploadBlocks, uploadPixels } from './upload.ts';

export const boxOf = ({ x, y, width, height }: Rect): Box => box(x, y, width, height);

const cornersOf = ([left, bottom, right, top]: readonly number[]): Box => ({ left, bottom, right, top });

const bytesIn = (data: Uint8Array | Buffer): Uint8Array => (data instanceof Uint8Array ? data : contentsOf(data));

function sourceOf({ data, format, type, imageType, alpha }: Pixels, image: Image): PixelSource {
  const source = { bytes: bytesIn(data), format, type, alpha: alpha === 'keep' ? undefined : alpha };
  if (!imageType) return source;
  // No type has fewer bits than the formats that it goes with, so the image's own rounding is all that is needed.
  return { ...source, format: isInteger(image.format) ? GL.RGBA_INTEGER : GL.RGBA, type: imageType };
}

export class Transfers {
  constructor(
    private readonly device: Device,
    private readonly images: Images,
  ) {}

  *writePixels(image: Image, cuboid: Cuboid, pixels: Pixels): Task {
    const source = sourceOf(pixels, image);
    for (let z = 0; z < cuboid.depth; z++) {
      const layer = this.images.layerOf({ image, layer: cuboid.z + z });
      const start = pixels.offset + z * pixels.imageStride;
      yield* uploadPixels(this.device, layer, boxOf(cuboid), source, start, pixels.rowStride);
      yield;
    }
  }

  *writeBlocks(image: Image, cuboid: Cuboid, data: Uint8Array | Buffer, offset: number): Task {
    const blocks = Math.ceil(cuboid.width / BLOCK_SIDE) * Math.ceil(cuboid.height / BLOCK_SIDE);
    for (let z = 0; z < cuboid.depth; z++) {
      const layer = this.images.layerOf({ image, layer: cuboid.z + z });
      const start = offset + z * blocks * image.format.blockBytes;
      yield* uploadBlocks(this.device, layer, boxOf(cuboid), bytesIn(data).subarray(start));
      yield;
    }
  }

  *copy(view: View, rect: Rect, targetView: View, x: number, y: number): Task {
    const [from, to] = [boxOf(rect), box(x, y, rect.width, rect.height)];
    const source = yield* this.images.resolve(view, from);
    const target = this.images.layerOf(targetView);
    if (isSwizzled(target.format)) yield* this.#copyRows(source, from, target, to);
    else yield* this.device.blit(source, target.color as Surface, from, to, [to], 'nearest');
  }

  /** Unlike a blit, this moves luminance and alpha to the channels where they are stored. */
  *#copyRows(source: Surface, from: Box, { format, color }: Layer, to: Box): Task {
    const target = color as Surface;
    yield* this.device.access(source.image, 'read');
    yield* this.device.access(target.image, 'write');
    const count = from.right - from.left;
    const [words, values] = [new Int32Array(4 * count), new Float64Array(4 * count)];
    const stored = FORMATS[target.format];
    for (let row = 0; row < from.top - from.bottom; row++) {
      source.readRow(from.left, from.bottom + row, count, words);
      FORMATS[source.format].decode(words, count, values);
      narrow(format, stored, values, count);
      stored.encodeRow(values, count, words);
      target.writeRow(to.left, to.bottom + row, count, words);
      yield;
    }
  }

  *blit({ copies, from, to, isLinear, area }: Blit): Task {
    const filter = isLinear ? 'linear' : 'nearest';
    for (const { source, target, aspect } of copies) {
      const [read, written] = [source, target].map((view) => this.images.layerOf(view)[aspect] as Surface);
      yield* this.device.blit(read, written, cornersOf(from), cornersOf(to), [boxOf(area)], filter);
    }
  }

  *generateMipmaps({ images }: Texture, base: number, last: number): Task {
    const levelAt = (level: number): DeviceImage =>
      this.images.storageOf(images[imageIndex(level, 0)] as Image)?.image as DeviceImage;
    for (let level = base; level < last; level++) yield* this.device.downsample(levelAt(level), levelAt(level + 1));
  }

  *read(view: View, rect: Rect, target: PixelTarget): Task {
    const area = boxOf(rect);
    yield* downloadPixels(this.device, yield* this.images.resolve(view, area), area, target);
  }
}
