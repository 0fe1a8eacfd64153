import type { Region } from '../../base/box.ts';
import type { Heap } from '../../base/heap.ts';
import { roundUp } from '../../base/numbers.ts';
import type { Task } from '../../base/task.ts';
import type { Routine } from '../../wasm/cache.ts';
import { TILE_SHIFT, tilesAcross } from '../images/tiles.ts';
import { Gate, nextTicket } from './gate.ts';
import { BIN, BINNER, BLOCK, BLOCK_BYTES, BOX, ENTRY } from './records.ts';
import type { Scratch } from './scratch.ts';
import { allocateScratch } from './scratch.ts';
import { drawTiles, type Helpers, type TileWork } from './tile-work.ts';

const ARENA_BYTES = 1 << 20;
/**
 * How much a caller may take from the arena after `isFull` has returned false, besides its entries and its region's
 * boxes.
 */
const EXTRA_BYTES = 1 << 16;
const MAX_QUEUED_PIXELS = 1 << 24;
/**
 * Less work than this is finished before another thread could wake up. It is measured as pixels plus bytes of the
 * arena.
 */
const WORTH_SHARING = 1 << 16;
const ENTRIES_PER_BLOCK = (BLOCK_BYTES - BLOCK.size) / ENTRY.size;
/** With this alignment, no block or entry straddles two cache lines. */
const ALIGNMENT = 64;

/** What the queue needs to hold one primitive of a region. */
export interface Extent {
  readonly columns: number;
  readonly rows: number;
  /** The bytes of the arena that must be kept free for it. */
  readonly reserve: number;
}

export function extentOf(region: Region, recordBytes = 0): Extent {
  let [columns, rows, entries] = [0, 0, 0];
  for (const { left, bottom, right, top } of region) {
    columns = Math.max(columns, tilesAcross(right));
    rows = Math.max(rows, tilesAcross(top));
    entries += (tilesAcross(right) - (left >> TILE_SHIFT)) * (tilesAcross(top) - (bottom >> TILE_SHIFT));
  }
  const blocks = columns * rows + Math.ceil(entries / ENTRIES_PER_BLOCK);
  // A small record fits in the extra bytes. Room for larger ones comes in steps, so that the queue seldom grows.
  const extra = roundUp(recordBytes + EXTRA_BYTES / 2, EXTRA_BYTES);
  return { columns, rows, reserve: blocks * BLOCK_BYTES + BOX.size * region.length + extra };
}

/** One half of the queue: bins, the list of tiles that have entries, and the arena for all that those refer to. */
interface Half {
  readonly bins: number;
  readonly active: number;
  readonly arena: number;
}

interface Submitted {
  readonly batch: number;
  readonly work: TileWork;
  readonly routines: readonly Routine[];
  readonly isShared: boolean;
}

const NO_HALF: Half = { bins: 0, active: 0, arena: 0 };

/**
 * Holds primitives in the bins of their tiles until they are drawn. Its memory and its amount of work are bounded. It
 * has two halves, and helpers draw one while the other is being filled. A tile covers the same place in every image, so
 * draws into different images may share a batch.
 */
export class DrawQueue {
  /** The address of the BINNER record. */
  readonly binner: number;
  /** The number of the batch that is being filled. What was taken from the arena for an earlier one is gone. */
  batch = 1;
  readonly #gate: Gate;
  #memory = 0;
  #extent: Extent = { columns: 0, rows: 0, reserve: 0 };
  #filling = NO_HALF;
  #other = NO_HALF;
  /** What the other half holds, until all of it is drawn. */
  #submitted: Submitted | undefined;
  #ticket = 0;
  #scratch: Scratch | undefined;
  /** The routines that the blocks of this batch name. */
  #routines: Routine[] = [];

  /** Throws OutOfMemory. */
  constructor(
    private readonly heap: Heap,
    private readonly helpers: Helpers | undefined,
  ) {
    this.binner = heap.allocate(BINNER.size);
    heap.bytes.fill(0, this.binner, this.binner + BINNER.size);
    this.#gate = new Gate(heap.ints, this.binner + BINNER.gate);
  }

  get isEmpty(): boolean {
    return !this.#submitted && !this.#hasEntries;
  }

  get isFull(): boolean {
    return !this.hasRoomFor(0);
  }

  hasRoomFor(bytes: number): boolean {
    return this.#get(BINNER.next) + bytes <= this.#get(BINNER.limit) && this.#get(BINNER.pixelsLeft) >= 0;
  }

  /** Whether a batch may have work that is not drawn yet. */
  isPending(batch: number): boolean {
    return batch >= (this.#submitted?.batch ?? this.batch);
  }

  holds({ columns, rows, reserve }: Extent): boolean {
    const own = this.#extent;
    return columns <= own.columns && rows <= own.rows && reserve <= own.reserve;
  }

  /** Draws everything, and grows. Throws OutOfMemory. */
  *extend(wanted: Extent): Task {
    yield* this.drain();
    const { heap } = this;
    const [columns, rows, reserve] = (['columns', 'rows', 'reserve'] as const).map((size) =>
      Math.max(wanted[size], this.#extent[size]),
    );
    const tableBytes = roundUp(columns * rows * (BIN.size + 4), ALIGNMENT);
    const halfBytes = roundUp(tableBytes + ARENA_BYTES + reserve, ALIGNMENT);
    const address = heap.allocate(2 * halfBytes);
    heap.free(this.#memory);
    this.#memory = address;
    this.#extent = { columns, rows, reserve };
    [this.#filling, this.#other] = [address, address + halfBytes].map((bins) => {
      heap.bytes.fill(0, bins, bins + tableBytes);
      return { bins, active: bins + columns * rows * BIN.size, arena: bins + tableBytes };
    });
    this.#set(BINNER.columns, columns);
    this.#rewind();
  }

  /**
   * Allocates scratch memory for the routines. Every routine that needs any needs the same amount. Throws OutOfMemory.
   */
  requireScratch(bytes: number): void {
    this.#scratch ??= allocateScratch(this.heap, bytes, this.helpers !== undefined);
  }

  /** Returns memory that lasts until this batch has been drawn. */
  take(bytes: number): number {
    const address = this.#get(BINNER.next);
    this.#set(BINNER.next, address + ((bytes + ALIGNMENT - 1) & -ALIGNMENT));
    return address;
  }

  /** The number by which this batch's blocks name a routine. */
  numberOf(routine: Routine): number {
    const number = this.#routines.indexOf(routine);
    return number >= 0 ? number : this.#routines.push(routine) - 1;
  }

  /** Draws what was submitted before, and lets helpers start on what has been binned since. */
  *submit(): Task {
    if (this.#submitted) yield* this.#drawSubmitted(this.#submitted);
    if (this.#hasEntries) {
      const { helpers, heap } = this;
      const work = this.#binned;
      const size = MAX_QUEUED_PIXELS - this.#get(BINNER.pixelsLeft) + this.#get(BINNER.next) - this.#filling.arena;
      const isShared = helpers !== undefined && size >= WORTH_SHARING;
      this.#submitted = { batch: this.batch, work, routines: this.#routines, isShared };
      if (isShared) {
        heap.ints.subarray(work.active >> 2, work.activeEnd >> 2).sort();
        this.#ticket = nextTicket(this.#ticket);
        this.#gate.open(this.#ticket);
        helpers.offer(heap.memory, { ...work, gate: this.binner + BINNER.gate, ticket: this.#ticket }, this.#routines);
      }
      [this.#filling, this.#other] = [this.#other, this.#filling];
    }
    this.#rewind();
  }

  /** Draws everything. */
  *drain(): Task {
    yield* this.submit();
    if (this.#submitted) yield* this.#drawSubmitted(this.#submitted);
  }

  /** Forgets what has not been drawn. */
  discard(): void {
    if (this.#submitted) {
      Array.from(this.#gate.close());
      this.#emptyBins(this.#submitted.work);
      this.#submitted = undefined;
    }
    this.#emptyBins(this.#binned);
    this.#rewind();
  }

  get #hasEntries(): boolean {
    return this.#get(BINNER.activeEnd) > this.#filling.active;
  }

  get #binned(): TileWork {
    const { bins, active } = this.#filling;
    return {
      bins,
      active,
      activeEnd: this.#get(BINNER.activeEnd),
      columns: this.#extent.columns,
      scratch: this.#scratch,
    };
  }

  *#drawSubmitted({ work, routines, isShared }: Submitted): Task {
    yield* drawTiles(this.heap.ints, work, routines, true);
    if (isShared) {
      yield* this.#gate.close();
      // Helpers may have handed tiles back.
      yield* drawTiles(this.heap.ints, work, routines, true);
    }
    this.#emptyBins(work);
    this.#submitted = undefined;
  }

  #emptyBins({ bins, active, activeEnd }: TileWork): void {
    const { ints } = this.heap;
    for (let at = active >> 2; at < activeEnd >> 2; at++) {
      const tile = ints[at] < 0 ? ~ints[at] : ints[at];
      ints[(bins + tile * BIN.size + BIN.last) >> 2] = 0;
    }
  }

  #rewind(): void {
    const { bins, active, arena } = this.#filling;
    this.#set(BINNER.bins, bins);
    this.#set(BINNER.next, arena);
    this.#set(BINNER.limit, arena + ARENA_BYTES);
    this.#set(BINNER.activeEnd, active);
    this.#set(BINNER.pixelsLeft, MAX_QUEUED_PIXELS);
    this.#routines = [];
    this.batch++;
  }

  #get(field: number): number {
    return this.heap.getInt(this.binner + field);
  }

  #set(field: number, value: number): void {
    this.heap.setInt(this.binner + field, value);
  }
}
