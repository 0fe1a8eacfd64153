import { type BufferName, COLOR_BUFFERS, type FramebufferConfig } from '../../protocol/wire/options.ts';
import { type Box, box, intersect, type Region } from '../base/box.ts';
import type { Budget } from '../base/budget.ts';
import { Heap } from '../base/heap.ts';
import type { Task } from '../base/task.ts';
import type { Helpers } from '../renderer/binning/tile-work.ts';
import { floatBits, highestDepth } from '../renderer/images/formats.ts';
import { Plane } from '../renderer/images/surface.ts';
import { FILL, type KernelName, NEEDS_PIXELS, tileKernels } from '../renderer/images/tile-kernels.ts';
import { slices, TILE } from '../renderer/images/tiles.ts';
import { type Exports, instantiate } from '../wasm/module.ts';

export const PALETTE_SIZE = 256;
const SCRATCH_BYTES = 128;
/** A pause costs more than a small fill. Each box counts as a tile at least. */
const PIXELS_BETWEEN_PAUSES = 1 << 17;

/** A value for a buffer's pixels, as 32-bit words that repeat along a row. */
export interface Fill {
  /** One word, or two for the accumulation buffer. With 16, a 4 by 4 pattern of colour pixels. */
  readonly words: readonly number[];
  /** The bits of each word that may change. */
  readonly mask: number;
}

function buffersOf({
  doubleBuffer,
  stereo,
  auxBuffers,
  depthBits,
  stencilBits,
  accumBits,
}: FramebufferConfig): BufferName[] {
  const wanted = {
    front: true,
    back: doubleBuffer,
    'front-right': stereo,
    'back-right': stereo && doubleBuffer,
    depth: depthBits,
    stencil: stencilBits,
    accum: accumBits,
  };
  const named = Object.entries(wanted).flatMap(([name, isWanted]) => (isWanted ? [name as BufferName] : []));
  return [...named, ...COLOR_BUFFERS.filter((name) => name.startsWith('aux')).slice(0, auxBuffers)];
}

/** All the buffers of one session, in a memory that no other session has. */
export class Framebuffer {
  readonly heap: Heap;
  readonly kernels: Exports<KernelName>;
  /** Room for a kernel's arguments. */
  readonly scratch: number;
  /** The RGB bytes of each colour index. It starts as a ramp from black to white. */
  readonly palette = Uint8Array.from({ length: PALETTE_SIZE * 3 }, (_, i) => Math.floor(i / 3));
  planes: Map<BufferName, Plane>;
  #pixelsSincePause = 0;

  /** Throws OutOfMemory. */
  constructor(
    public config: FramebufferConfig,
    budget: Budget,
    readonly helpers?: Helpers,
  ) {
    this.heap = new Heap(budget);
    this.scratch = this.heap.allocate(SCRATCH_BYTES);
    this.kernels = instantiate(tileKernels(), this.heap.memory);
    this.planes = this.#createPlanes(config);
  }

  get bounds(): Box {
    return box(0, 0, this.config.width, this.config.height);
  }

  *fill(plane: Plane, region: Region, { words, mask }: Fill): Task {
    for (const { left, bottom, right, top } of slices(region)) {
      const { ints } = this.heap;
      const rows = (this.scratch + FILL.rows) >> 2;
      for (let i = 0, last = words.length - 1; i < 16; i++) ints[rows + i] = words[i & last];
      ints[(this.scratch + FILL.mask) >> 2] = ints[((this.scratch + FILL.mask) >> 2) + 1] = mask;
      ints[(this.scratch + FILL.uniform) >> 2] = Number(words.length < 16);
      while (this.kernels.fill(plane.address, left, bottom, right, top, this.scratch) === NEEDS_PIXELS)
        plane.requirePixels();
      this.#pixelsSincePause += Math.max((right - left) * (top - bottom), TILE * TILE);
      if (this.#pixelsSincePause < PIXELS_BETWEEN_PAUSES) continue;
      this.#pixelsSincePause = 0;
      yield;
    }
  }

  /** Gives pixels the values of a new framebuffer, in every buffer. */
  *reset(region: Region): Task {
    for (const plane of this.planes.values()) yield* this.fill(plane, region, { words: [plane.initial], mask: -1 });
  }

  /** Writes the bits of a mask in a box within one tile of the stencil buffer. Throws OutOfMemory. */
  writeStencil(plane: Plane, { left, bottom, right, top }: Box, values: Int32Array, mask: number): void {
    plane.requirePixels();
    const { bytes } = this.heap;
    const pixels = this.kernels.materialize(plane.address, plane.tileAt(left, bottom));
    for (let y = bottom, from = 0; y < top; y++) {
      for (let x = left, at = pixels + (y % TILE) * TILE + (x % TILE); x < right; x++, at++)
        bytes[at] ^= (bytes[at] ^ values[from++]) & mask;
    }
  }

  *copy(source: Plane, target: Plane, region: Region): Task {
    for (const { left, bottom, right, top } of slices(region)) {
      while (this.kernels.copy(target.address, left, bottom, right, top, source.address) === NEEDS_PIXELS)
        target.requirePixels();
      yield;
    }
  }

  /** Keeps the pixels that both sizes have. Nothing changes if it throws OutOfMemory or is abandoned. */
  *resize(width: number, height: number): Task {
    const config = { ...this.config, width, height };
    let unused = this.#createPlanes(config);
    try {
      const kept = [intersect(this.bounds, box(0, 0, width, height))];
      for (const [name, plane] of unused) yield* this.copy(this.planes.get(name) as Plane, plane, kept);
      [this.config, this.planes, unused] = [config, unused, this.planes];
    } finally {
      for (const plane of unused.values()) plane.free();
    }
  }

  #createPlanes(config: FramebufferConfig): Map<BufferName, Plane> {
    const { width, height, depthBits } = config;
    const { budget } = this.heap;
    // A framebuffer that could never hold a picture is refused now, and not at its first draw.
    if (width * height * 4 > budget.limit) throw budget.refusal(width * height * 4);
    const planes = new Map<BufferName, Plane>();
    try {
      for (const name of buffersOf(config)) {
        const pixelBytes = name === 'stencil' ? 1 : name === 'accum' ? 8 : 4;
        planes.set(
          name,
          new Plane(this.heap, width, height, pixelBytes, name === 'depth' ? floatBits(highestDepth(depthBits)) : 0),
        );
      }
      return planes;
    } catch (error) {
      for (const plane of planes.values()) plane.free();
      throw error;
    }
  }
}
