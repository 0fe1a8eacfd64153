// Where the pixels of a texture's level, a renderbuffer or the drawing buffer lie on the device.
import { GL } from '../../../protocol/webgl/constants.ts';
import type { Format } from '../../../webgl/formats.ts';
import { isColor, STENCIL_BITS } from '../../../webgl/formats.ts';
import type { Box } from '../../base/box.ts';
import { box } from '../../base/box.ts';
import type { Task } from '../../base/task.ts';
import type { Device, Format as DeviceFormat, Image, Surface } from '../../renderer/device.ts';

/** Roughly what the objects that describe one surface take outside the heap. */
const SURFACE_BYTES = 256;

/**
 * How the formats are stored whose names differ from the device's. A format that the device lacks is stored in the
 * nearest one that holds it exactly.
 */
const STORED_AS: Readonly<Record<string, DeviceFormat | undefined>> = {
  RGB565: 'rgb8',
  RGBA4: 'rgba8',
  RGB5_A1: 'rgba8',
  RGB9_E5: 'rgb16f',
  R11F_G11F_B10F: 'r11g11b10f',
  DEPTH_COMPONENT16: 'depth16',
  DEPTH_COMPONENT24: 'depth24',
  DEPTH_COMPONENT32F: 'depth32f',
  DEPTH24_STENCIL8: 'depth24',
  DEPTH32F_STENCIL8: 'depth32f',
  STENCIL_INDEX8: undefined,
};

function storedFormatOf({ name, base, kind, isSrgb, blockBytes }: Format): DeviceFormat | undefined {
  if (name in STORED_AS) return STORED_AS[name];
  if (blockBytes === 0) {
    const colorName = name.replace(/^(LUMINANCE_)?ALPHA/, 'RGBA').replace('LUMINANCE', 'RGB');
    return colorName.toLowerCase().replace('_', '-') as DeviceFormat;
  }
  if (base === GL.RED) return kind === 'snorm' ? 'r8-snorm' : 'r8';
  if (base === GL.RG) return kind === 'snorm' ? 'rg8-snorm' : 'rg8';
  if (base === GL.RGB) return isSrgb ? 'srgb8' : 'rgb8';
  return isSrgb ? 'srgb8-alpha8' : 'rgba8';
}

export interface StorageShape {
  readonly format: Format;
  readonly width: number;
  readonly height: number;
  readonly layers: number;
  readonly samples: 1 | 4;
  readonly isSampled: boolean;
}

/** One layer of a storage, as an attachment or a transfer sees it. */
export interface Layer {
  readonly format: Format;
  readonly bounds: Box;
  readonly color: Surface | undefined;
  readonly depth: Surface | undefined;
  readonly stencil: Surface | undefined;
}

/**
 * The pixels of an image, of which there is at least one. They start as zeros, with a depth of 1, and take memory only
 * when some of them first differ.
 */
export class Storage {
  /** The colours or the depths. */
  image: Image | undefined;
  stencil: Image | undefined;
  #layers: Layer[] = [];
  #charged = 0;

  private constructor(
    private readonly device: Device,
    readonly shape: StorageShape,
  ) {}

  /** Throws OutOfMemory. */
  static *create(device: Device, shape: StorageShape): Task<Storage> {
    const storage = new Storage(device, shape);
    let isReady = false;
    try {
      storage.#allocate();
      if (!isColor(shape.format)) for (let layer = 0; layer < shape.layers; layer++) yield* storage.reset(layer);
      isReady = true;
      return storage;
    } finally {
      if (!isReady) storage.free();
    }
  }

  get images(): Image[] {
    return [this.image, this.stencil].filter((image) => image !== undefined);
  }

  layer(index: number): Layer {
    const { format, width, height } = this.shape;
    const surface = this.image?.surfaces[index];
    this.#layers[index] ??= {
      format,
      bounds: box(0, 0, width, height),
      color: isColor(format) ? surface : undefined,
      depth: isColor(format) ? undefined : surface,
      stencil: this.stencil?.surfaces[index],
    };
    return this.#layers[index];
  }

  /** Gives a layer the values of a new one (WebGL 1.0, section 4.1). */
  *reset(index: number): Task {
    const { bounds, color, depth, stencil } = this.layer(index);
    if (color) yield* this.device.clear(color, [bounds], { values: [0, 0, 0, 0], writeMask: -1 });
    if (depth) yield* this.device.clear(depth, [bounds], { values: [1], writeMask: -1 });
    if (stencil) yield* this.device.clear(stencil, [bounds], { values: [0], writeMask: -1 });
  }

  free(): void {
    for (const image of this.images) this.device.destroy(image);
    this.device.budget.charge(-this.#charged);
    [this.image, this.stencil, this.#layers, this.#charged] = [undefined, undefined, [], 0];
  }

  #allocate(): void {
    const { device, shape } = this;
    const format = storedFormatOf(shape.format);
    const hasStencil = shape.format.bits[STENCIL_BITS] > 0;
    const bytes = SURFACE_BYTES * (1 + shape.layers * shape.samples) * (hasStencil ? 2 : 1);
    device.budget.charge(bytes);
    this.#charged = bytes;
    if (format) this.image = device.createImage({ ...shape, format });
    if (hasStencil) this.stencil = device.createImage({ ...shape, format: 'stencil8', isSampled: false });
  }
}
