import type { Heap } from '../../base/heap.ts';
import { roundUp } from '../../base/numbers.ts';
import type { Border, Image, ImageShape } from '../device.ts';
import { FORMATS, type Format } from './formats.ts';
import { HeapSurface } from './surface.ts';
import { SURFACE, TILE, TILE_ENTRY, tilesAcross } from './tiles.ts';

const VECTOR_BYTES = 16;
/**
 * A span's last vector may run past its tile. The padding keeps it out of the next one, which another thread may have.
 */
const TILE_PADDING = 64;

/**
 * Where the pixels of one layer or sample lie. The layers and samples follow one another in memory. SURFACE explains
 * the steps.
 */
export interface PixelLayout {
  readonly pitch: number;
  readonly tileStep: number;
  readonly tileRowStep: number;
  /** The offset of the pixel at (0, 0). */
  readonly origin: number;
  readonly layerBytes: number;
}

/** Each tile's pixels lie together, which suits the caches while the tile is drawn. */
function tiledLayout(width: number, height: number, pixelBytes: number): PixelLayout {
  const tileStep = TILE * TILE * pixelBytes + TILE_PADDING;
  const tileRowStep = tileStep * tilesAcross(width);
  return { pitch: TILE * pixelBytes, tileStep, tileRowStep, origin: 0, layerBytes: tileRowStep * tilesAcross(height) };
}

/**
 * Stores whole rows, which keeps a texel's address simple. They lie inside an apron of one texel, which a linear filter
 * may read.
 */
function linearLayout(width: number, height: number, pixelBytes: number): PixelLayout {
  const least = roundUp((width + 1) * pixelBytes, VECTOR_BYTES) + VECTOR_BYTES;
  // Rows that are a large power of two apart would compete for the same few cache sets.
  const pitch = least % 512 === 0 ? least + 64 : least;
  const origin = pitch + VECTOR_BYTES;
  return { pitch, tileStep: TILE * pixelBytes, tileRowStep: TILE * pitch, origin, layerBytes: (height + 2) * pitch };
}

/** An image in a session's heap. */
export class HeapImage implements Image {
  readonly format: Format;
  readonly width: number;
  readonly height: number;
  readonly isSampled: boolean;
  readonly layers: number;
  readonly samples: 1 | 4;
  readonly layout: PixelLayout;
  readonly surfaces: readonly HeapSurface[];
  /** The last batches of the draw queue that sample it and that draw into it. */
  lastRead = 0;
  lastWritten = 0;
  /** The border or wrap mode that the apron was filled for. It is undefined if the pixels have changed since. */
  apron: Border | 'repeat' | undefined;
  readonly #records: number;
  #pixels = 0;

  /** Throws OutOfMemory. */
  constructor(
    readonly heap: Heap,
    { format, width, height, layers = 1, samples = 1, isSampled }: ImageShape,
  ) {
    [this.format, this.width, this.height, this.isSampled] = [format, width, height, isSampled];
    [this.layers, this.samples] = [layers, samples];
    this.layout = (isSampled ? linearLayout : tiledLayout)(width, height, FORMATS[format].pixelBytes);
    const recordBytes = SURFACE.size + tilesAcross(width) * tilesAcross(height) * TILE_ENTRY.size;
    this.#records = heap.allocate(layers * samples * recordBytes);
    heap.bytes.fill(0, this.#records, this.#records + layers * samples * recordBytes);
    this.surfaces = Array.from({ length: layers }, (_, layer) => {
      const first = this.#records + layer * samples * recordBytes;
      const others = Array.from(
        { length: samples - 1 },
        (_, i) => new HeapSurface(this, first + (i + 1) * recordBytes),
      );
      return new HeapSurface(this, first, others);
    });
  }

  /** Throws OutOfMemory. */
  requirePixels(): void {
    if (this.#pixels) return;
    const { origin, layerBytes } = this.layout;
    const planes = this.surfaces.flatMap(({ samples }) => samples);
    this.#pixels = this.heap.allocate(planes.length * layerBytes);
    for (const [plane, { address }] of planes.entries())
      this.heap.setInt(address + SURFACE.pixels, this.#pixels + plane * layerBytes + origin);
  }

  free(): void {
    this.heap.free(this.#pixels);
    this.heap.free(this.#records);
  }
}
