import type { Routine } from '../wasm/cache.ts';
import { floatBits } from './formats.ts';
import type { Framebuffer } from './framebuffer.ts';
import type { Heap } from './heap.ts';
import type { Pen } from './pen.ts';
import { BIN, BINNER, BLOCK, BLOCK_BYTES, DRAW, ENTRY } from './records.ts';
import type { Task } from './task.ts';
import { TILE_SHIFT, tilesAcross } from './tiles.ts';

const ARENA_BYTES = 1 << 20;
/** What a caller may take from the arena for each primitive, besides its entries. */
const EXTRA_BYTES = 1 << 15;
const MAX_QUEUED_PIXELS = 1 << 24;
const PIXELS_BETWEEN_PAUSES = 1 << 16;
const ENTRIES_PER_BLOCK = (BLOCK_BYTES - BLOCK.size) / ENTRY.size;

/** How the binner treats a list of primitives. See BINNER for the fields. */
export interface BinOptions {
  readonly clipMask: number;
  readonly clockwise: number;
  readonly counterClockwise: number;
  readonly depthOffset: number;
  readonly stamp?: number;
}

/** Primitives that wait in the bins of their tiles. It holds a bounded amount of memory and of work. */
export class DrawQueue {
  readonly #heap: Heap;
  readonly #binner: number;
  /** One allocation: the bins, the list of active tiles, and the arena for blocks and records. */
  #memory = { bins: 0, active: 0, arena: 0, tiles: 0, columns: 0, reserve: 0 };
  /** The routines that the queued draw records name. */
  #routines: Routine[] = [];
  #pen: Pen | undefined;

  constructor(private readonly framebuffer: Framebuffer) {
    this.#heap = framebuffer.heap;
    this.#binner = this.#heap.allocate(BINNER.size);
    this.#heap.bytes.fill(0, this.#binner, this.#binner + BINNER.size);
  }

  get isEmpty(): boolean {
    return this.#get('activeEnd') === this.#memory.active;
  }

  get isFull(): boolean {
    return this.#get('next') > this.#get('limit') || this.#get('pixelsLeft') < 0;
  }

  get stippleCounter(): number {
    return this.#get('stippleCounter');
  }

  set stippleCounter(value: number) {
    this.#set('stippleCounter', value);
  }

  /** Whether the pen can be used at once. If not, wait for `makeRoom`. */
  hasRoom(pen: Pen): boolean {
    return this.#suits(pen) && !this.isFull;
  }

  /** Throws OutOfMemory. */
  *makeRoom(pen: Pen): Task {
    yield* this.drain();
    if (this.#suits(pen)) return;
    const { width, height } = this.framebuffer.config;
    const [columns, reserve] = [tilesAcross(width), reserveFor(pen, this.#tiles)];
    const tiles = columns * tilesAcross(height);
    const tableBytes = Math.ceil((tiles * (BIN.size + 4)) / 64) * 64;
    const bins = this.#heap.allocate(tableBytes + ARENA_BYTES + reserve);
    this.#heap.free(this.#memory.bins);
    this.#heap.bytes.fill(0, bins, bins + tableBytes);
    this.#memory = { bins, active: bins + tiles * BIN.size, arena: bins + tableBytes, tiles, columns, reserve };
    this.#set('bins', bins);
    this.#set('columns', columns);
    this.#set('limit', this.#memory.arena + ARENA_BYTES);
    this.#rewind();
  }

  /** Memory that lasts until the queue is drained. For each primitive, at most EXTRA_BYTES after `hasRoom`. */
  take(bytes: number): number {
    const address = this.#get('next');
    this.#set('next', address + Math.ceil(bytes / 64) * 64);
    return address;
  }

  /** Bins PRIMITIVE records, at least one unless it needs clipping. Returns the address of the first that is left. */
  bin(pen: Pen, first: number, end: number, options: BinOptions): number {
    if (pen !== this.#pen) this.#use(pen);
    const { ints } = this.#heap;
    const binner = this.#binner >> 2;
    ints[binner + BINNER.clipMask / 4] = options.clipMask;
    ints[binner + BINNER.clockwise / 4] = options.clockwise;
    ints[binner + BINNER.counterClockwise / 4] = options.counterClockwise;
    ints[binner + BINNER.depthOffset / 4] = floatBits(options.depthOffset);
    ints[binner + BINNER.stamp / 4] = options.stamp ?? 0;
    return pen.binner.run(this.#binner, first, end);
  }

  /** Draws everything. */
  *drain(): Task {
    const { bins, active, columns } = this.#memory;
    const { ints } = this.#heap;
    let pixels = 0;
    for (let at = active, end = this.#get('activeEnd'); at < end; at += 4) {
      const tile = ints[at >> 2];
      const [x, y] = [(tile % columns) << TILE_SHIFT, Math.floor(tile / columns) << TILE_SHIFT];
      for (
        let block = ints[(bins + tile * BIN.size + BIN.first) >> 2];
        block;
        block = ints[(block + BLOCK.next) >> 2]
      ) {
        this.#routines[ints[(ints[(block + BLOCK.draw) >> 2] + DRAW.routine) >> 2]].run(block, tile, x, y);
        pixels += ints[(block + BLOCK.pixels) >> 2] + BLOCK_BYTES;
        if (pixels < PIXELS_BETWEEN_PAUSES) continue;
        pixels = 0;
        yield;
      }
    }
    this.discard();
  }

  /** Forgets what has not been drawn. */
  discard(): void {
    const { bins, active } = this.#memory;
    const { ints } = this.#heap;
    for (let at = active, end = this.#get('activeEnd'); at < end; at += 4)
      ints[(bins + ints[at >> 2] * BIN.size + BIN.last) >> 2] = 0;
    this.#rewind();
  }

  get #tiles(): number {
    const { width, height } = this.framebuffer.config;
    return tilesAcross(width) * tilesAcross(height);
  }

  #suits(pen: Pen): boolean {
    const { tiles, columns, reserve } = this.#memory;
    return (
      tiles === this.#tiles &&
      columns === tilesAcross(this.framebuffer.config.width) &&
      reserve >= reserveFor(pen, tiles)
    );
  }

  #rewind(): void {
    this.#set('next', this.#memory.arena);
    this.#set('activeEnd', this.#memory.active);
    this.#set('pixelsLeft', MAX_QUEUED_PIXELS);
    this.#routines = [];
    this.#pen = undefined;
  }

  #use(pen: Pen): void {
    const { record, region, state, primitive } = pen;
    const draw = this.take(DRAW.size + 16 * region.length);
    const { ints } = this.#heap;
    ints.set(record, draw >> 2);
    if (!this.#routines.includes(pen.routine)) this.#routines.push(pen.routine);
    ints[(draw + DRAW.routine) >> 2] = this.#routines.indexOf(pen.routine);
    for (const [i, { left, bottom, right, top }] of region.entries())
      ints.set([left, bottom, right, top], ((draw + DRAW.size) >> 2) + 4 * i);
    this.#set('draw', draw);
    this.#set('boxes', draw + DRAW.size);
    this.#set('boxesEnd', draw + DRAW.size + 16 * region.length);
    this.#set('flat', state.isFlat ? -1 : 0);
    this.#set('width', primitive === 'point' ? state.pointSize : state.lineWidth);
    this.#set('stipplePeriod', 16 * (state.lineStipple?.repeat ?? 1));
    this.#pen = pen;
  }

  #get(field: keyof typeof BINNER): number {
    return this.#heap.ints[(this.#binner + BINNER[field]) >> 2];
  }

  #set(field: keyof typeof BINNER, value: number): void {
    this.#heap.ints[(this.#binner + BINNER[field]) >> 2] = value;
  }
}

/** The most that one primitive can take from the arena: a new block in every tile, its entries, and its pen's record. */
function reserveFor({ maxEntries, region }: Pen, tiles: number): number {
  return (
    (tiles + Math.ceil(Math.max(maxEntries, tiles) / ENTRIES_PER_BLOCK)) * BLOCK_BYTES +
    DRAW.size +
    64 * Math.ceil(region.length / 4 + 1) +
    EXTRA_BYTES
  );
}
