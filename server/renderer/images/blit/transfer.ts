import type { Box } from '../../../base/box.ts';
import type { Heap } from '../../../base/heap.ts';
import { clamp } from '../../../base/numbers.ts';
import type { Routine, RoutineCache } from '../../../wasm/cache.ts';
import { layout } from '../../../wasm/layout.ts';
import { FILL, generateFill, NEEDS_PIXELS } from '../fill.ts';
import { ALL_BITS } from '../formats.ts';
import type { HeapSurface } from '../surface.ts';
import { SAMPLES, TILE, TILE_ENTRY, TILE_SHIFT, tilePieces } from '../tiles.ts';
import { type Axis, MAX_TAPS } from './axes.ts';
import { BLOCK_SOURCE, generateBlock } from './block-routine.ts';
import type { Conversion } from './conversion.ts';
import { COLUMN_TAPS, generateGather, ROW_TAP } from './gather-routine.ts';

const SOLID_ROW_BYTES = 16 * TILE;

/** The records that a transfer gives to its routines. */
export const TRANSFER = layout({
  fill: FILL.size,
  sources: SAMPLES * BLOCK_SOURCE.size,
  /** For each plane whose tile is solid, a row of pixels with the tile's value. */
  solidRows: SAMPLES * SOLID_ROW_BYTES,
  columns: MAX_TAPS * COLUMN_TAPS.size,
  rows: TILE * MAX_TAPS * SAMPLES * ROW_TAP.size,
});

/** One sample or layer of the source image, and its weight in the result. */
export interface Plane {
  readonly surface: HeapSurface;
  readonly weight: number;
}

export interface TransferPlan {
  readonly planes: readonly Plane[];
  readonly target: HeapSurface;
  readonly across: Axis;
  readonly up: Axis;
}

/** Describes some source tiles: they all have pixels, or they are all solid with the same value, or neither holds. */
type Content = 'mixed' | 'uniform' | 'both';

const tapOf = (axis: Axis, position: number, tap: number, size: number): number =>
  clamp(axis.first(position) + tap, 0, size - 1);

/** Returns the first and the last source tile that the target pixels from `start` to `end` are made from. */
function tileRange(axis: Axis, start: number, end: number, size: number): [number, number] {
  const [low, high] = axis.first(start) <= axis.first(end - 1) ? [start, end - 1] : [end - 1, start];
  return [tapOf(axis, low, 0, size) >> TILE_SHIFT, tapOf(axis, high, axis.taps - 1, size) >> TILE_SHIFT];
}

/** Writes the tiles of one surface from others, each in the quickest way that its sources allow. */
export class Transfer {
  readonly #source: HeapSurface;
  readonly #conversion: Conversion;
  readonly #block: Routine | undefined;
  /** The TILE_ENTRY whose value the FILL record was made from. */
  #filledFrom: number | undefined;
  /** The rows that the ROW_TAP records are for. */
  #rows: Pick<Box, 'bottom' | 'top'> | undefined;

  /** `records` is the address of room for a TRANSFER record. */
  constructor(
    private readonly heap: Heap,
    private readonly routines: RoutineCache,
    private readonly records: number,
    private readonly plan: TransferPlan,
  ) {
    const { planes, target, across, up } = plan;
    this.#source = planes[0].surface;
    this.#conversion = { source: this.#source.format, target: target.format };
    const isEven = across.offset !== undefined && up.offset !== undefined && planes.length !== MAX_TAPS;
    if (isEven && across.taps === up.taps)
      this.#block = routines.get(generateBlock, { ...this.#conversion, planes: planes.length, taps: up.taps });
  }

  /** The piece lies within one tile. Throws OutOfMemory. */
  write(piece: Box): void {
    const content = this.#contentOf(piece);
    if (content === 'uniform') {
      this.#fill(piece);
      return;
    }
    this.#open(piece);
    if (this.#block) this.#writeBlocks(this.#block, piece);
    else this.#gather(piece, content === 'both');
  }

  #contentOf({ left, bottom, right, top }: Box): Content {
    const { planes, across, up } = this.plan;
    const { width, height, columns } = this.#source;
    const [firstColumn, lastColumn] = tileRange(across, left, right, width);
    const [firstRow, lastRow] = tileRange(up, bottom, top, height);
    const firstEntry = this.#source.entry(firstRow * columns + firstColumn);
    let [isMixed, isUniform] = [true, true];
    for (const { surface } of planes) {
      for (let row = firstRow; row <= lastRow; row++) {
        for (let tile = row * columns + firstColumn; tile <= row * columns + lastColumn; tile++) {
          if (surface.isMixed(tile)) isUniform = false;
          else isMixed = false;
          isUniform &&= this.#haveSameValue(surface.entry(tile), firstEntry);
        }
      }
    }
    return isMixed ? 'mixed' : isUniform ? 'uniform' : 'both';
  }

  #haveSameValue(entry: number, other: number): boolean {
    const { ints } = this.heap;
    const [a, b] = [(entry + TILE_ENTRY.value) >> 2, (other + TILE_ENTRY.value) >> 2];
    return (
      ints[a] === ints[b] && ints[a + 1] === ints[b + 1] && ints[a + 2] === ints[b + 2] && ints[a + 3] === ints[b + 3]
    );
  }

  #fill({ left, bottom, right, top }: Box): void {
    const { target, across, up } = this.plan;
    const source = this.#source;
    const fill = this.records + TRANSFER.fill;
    const [x, y] = [tapOf(across, left, 0, source.width), tapOf(up, bottom, 0, source.height)];
    const entry = source.entry(source.tileAt(x, y));
    if (this.#filledFrom === undefined || !this.#haveSameValue(entry, this.#filledFrom)) {
      this.#writeFill(fill, x, y);
      this.#filledFrom = entry;
    }
    const { run } = this.routines.get(generateFill, undefined);
    while (run(target.address, left, bottom, right, top, fill) === NEEDS_PIXELS) target.image.requirePixels();
  }

  /** Solid tiles are converted by the same code as the others, so that no seam shows between them. */
  #writeFill(fill: number, x: number, y: number): void {
    const { heap } = this;
    const count = (FILL.mask - FILL.rows) / this.plan.target.pixelBytes;
    this.#setSource(0, this.#source, x, y, count);
    const { run } = this.routines.get(generateBlock, { ...this.#conversion, planes: 1, taps: 1 });
    run(fill + FILL.rows, 0, count, 1, this.records + TRANSFER.sources);
    heap.setInts(fill + FILL.mask, [ALL_BITS, ALL_BITS, ALL_BITS, ALL_BITS]);
    heap.setInt(fill + FILL.isUniform, 1);
  }

  #open(piece: Box): void {
    const { target } = this.plan;
    target.image.requirePixels();
    target.materializeFor(target.tileAt(piece.left, piece.bottom), piece);
  }

  /** Writes a plane's BLOCK_SOURCE, for rows of `count` pixels from a point on. */
  #setSource(plane: number, surface: HeapSurface, x: number, y: number, count: number): void {
    const { heap, records } = this;
    const record = records + TRANSFER.sources + plane * BLOCK_SOURCE.size;
    const tile = surface.tileAt(x, y);
    const solidRow = records + TRANSFER.solidRows + plane * SOLID_ROW_BYTES;
    const isMixed = surface.isMixed(tile);
    heap.setInt(record + BLOCK_SOURCE.pixels, isMixed ? surface.pixelAddress(x, y) : solidRow);
    heap.setInt(record + BLOCK_SOURCE.pitch, isMixed ? surface.image.layout.pitch : 0);
    if (isMixed) return;
    const { ints } = heap;
    const value = (surface.entry(tile) + TILE_ENTRY.value) >> 2;
    for (let i = 0; 4 * i < count * surface.pixelBytes; i++) ints[(solidRow >> 2) + i] = ints[value + (i & 3)];
  }

  #writeBlocks({ run }: Routine, piece: Box): void {
    const { planes, target, across, up } = this.plan;
    const { taps } = up;
    const from = {
      left: across.first(piece.left),
      bottom: up.first(piece.bottom),
      right: across.first(piece.right),
      top: up.first(piece.top),
    };
    for (const { left, bottom, right, top } of tilePieces(from)) {
      for (let i = 0; i < planes.length; i++) this.#setSource(i, planes[i].surface, left, bottom, right - left);
      const pixels = target.pixelAddress(
        piece.left + (left - from.left) / taps,
        piece.bottom + (bottom - from.bottom) / taps,
      );
      run(
        pixels,
        target.image.layout.pitch,
        (right - left) / taps,
        (top - bottom) / taps,
        this.records + TRANSFER.sources,
      );
    }
  }

  #gather({ left, bottom, right, top }: Box, hasSolidTiles: boolean): void {
    const { planes, target, across, up } = this.plan;
    const [columns, rows] = [this.records + TRANSFER.columns, this.records + TRANSFER.rows];
    this.#writeColumnTaps(columns, left, right);
    if (this.#rows?.bottom !== bottom || this.#rows.top !== top) this.#writeRowTaps(rows, bottom, top);
    this.#rows = { bottom, top };
    const { source } = this.#conversion;
    const key = {
      source,
      target: target.format,
      columnTaps: across.taps,
      rowTaps: up.taps * planes.length,
      hasSolidTiles,
    };
    const { run } = this.routines.get(generateGather, key);
    run(target.pixelAddress(left, bottom), target.image.layout.pitch, right - left, top - bottom, columns, rows);
  }

  /** The last column is repeated, since the routine fetches whole groups. */
  #writeColumnTaps(address: number, left: number, right: number): void {
    const { heap } = this;
    const { across } = this.plan;
    const { width, pixelBytes, image } = this.#source;
    for (let tap = 0; tap < across.taps; tap++) {
      for (let i = 0; i < TILE; i++) {
        const position = Math.min(left + i, right - 1);
        const x = tapOf(across, position, tap, width);
        const at = address + tap * COLUMN_TAPS.size + 4 * i;
        heap.setInt(at + COLUMN_TAPS.entries, (x >> TILE_SHIFT) * TILE_ENTRY.size);
        heap.setInt(at + COLUMN_TAPS.pixels, (x >> TILE_SHIFT) * image.layout.tileStep + (x & (TILE - 1)) * pixelBytes);
        heap.setFloat(at + COLUMN_TAPS.weights, across.weight(position, tap));
      }
    }
  }

  #writeRowTaps(address: number, bottom: number, top: number): void {
    const { heap } = this;
    const { planes, up } = this.plan;
    for (let position = bottom, at = address; position < top; position++) {
      for (let tap = 0; tap < up.taps; tap++) {
        const y = tapOf(up, position, tap, this.#source.height);
        for (const { surface, weight } of planes) {
          heap.setInt(at + ROW_TAP.entry, surface.entry(surface.tileAt(0, y)));
          heap.setInt(at + ROW_TAP.pixel, surface.pixelAddress(0, y));
          heap.setFloat(at + ROW_TAP.weight, weight * up.weight(position, tap));
          at += ROW_TAP.size;
        }
      }
    }
  }
}
