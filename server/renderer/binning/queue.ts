import type { Heap } from '../../base/heap.ts';
import type { Task } from '../../base/task.ts';
import type { Framebuffer } from '../../display/framebuffer.ts';
import type { Routine } from '../../wasm/cache.ts';
import { floatBits } from '../images/formats.ts';
import { tilesAcross } from '../images/tiles.ts';
import type { Pen } from './bound-draw.ts';
import { Gate, nextTicket } from './gate.ts';
import { ADDRESS_BITS, BIN, BINNER, BLOCK, BLOCK_BYTES, DRAW, ENTRY } from './records.ts';
import { drawTiles, type TileWork } from './tile-work.ts';

const ARENA_BYTES = 5 << 17;
/** What a caller may take from the arena for each primitive, besides its entries. */
const EXTRA_BYTES = 1 << 15;
const MAX_QUEUED_PIXELS = 1 << 24;
/** Less work than this, in pixels and bytes of entries, is done before another thread has woken. */
const WORTH_SHARING = 1 << 16;
const ENTRIES_PER_BLOCK = (BLOCK_BYTES - BLOCK.size) / ENTRY.size;

/** The arena holds vertices, and the low bits of a vertex's address are flags. */
const aligned = (bytes: number): number => (bytes - ADDRESS_BITS - 1) & ADDRESS_BITS;

/** How the binner treats a list of primitives. See BINNER for the fields. */
export interface BinOptions {
  readonly clipMask: number;
  readonly clockwise: number;
  readonly counterClockwise: number;
  readonly depthOffset: number;
  readonly stamp?: number;
}

/** One half of the queue: bins, the list of tiles that have entries, and the arena for blocks and records. */
interface Half {
  readonly bins: number;
  readonly active: number;
  readonly arena: number;
}

interface Submitted {
  readonly work: TileWork;
  readonly routines: readonly Routine[];
  readonly isShared: boolean;
}

const NO_HALF: Half = { bins: 0, active: 0, arena: 0 };

/**
 * Primitives that wait in the bins of their tiles. It holds a bounded amount of memory and of work. Helpers draw one
 * half while the other is being filled.
 */
export class DrawQueue {
  readonly #heap: Heap;
  readonly #binner: number;
  readonly #gate: Gate;
  #memory = { address: 0, tiles: 0, columns: 0, reserve: 0 };
  #filling = NO_HALF;
  #other = NO_HALF;
  /** What the other half holds, until all of it is drawn. */
  #submitted: Submitted | undefined;
  #ticket = 0;
  /** The routines that the queued draw records name. */
  #routines: Routine[] = [];
  #pen: Pen | undefined;

  constructor(private readonly framebuffer: Framebuffer) {
    this.#heap = framebuffer.heap;
    this.#binner = this.#heap.allocate(BINNER.size);
    this.#heap.bytes.fill(0, this.#binner, this.#binner + BINNER.size);
    this.#gate = new Gate(this.#heap.ints, this.#binner + BINNER.gate);
  }

  get isEmpty(): boolean {
    return !this.#submitted && this.#get('activeEnd') === this.#filling.active;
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
    if (this.#suits(pen)) return yield* this.submit();
    yield* this.drain();
    const { width, height } = this.framebuffer.config;
    const [columns, reserve] = [tilesAcross(width), reserveFor(pen, this.#tiles)];
    const tiles = columns * tilesAcross(height);
    const tableBytes = aligned(tiles * (BIN.size + 4));
    const halfBytes = aligned(tableBytes + ARENA_BYTES + reserve);
    const address = this.#heap.allocate(2 * halfBytes);
    this.#heap.free(this.#memory.address);
    this.#memory = { address, tiles, columns, reserve };
    [this.#filling, this.#other] = [address, address + halfBytes].map((bins) => {
      this.#heap.bytes.fill(0, bins, bins + tableBytes);
      return { bins, active: bins + tiles * BIN.size, arena: bins + tableBytes };
    });
    this.#set('columns', columns);
    this.#rewind();
  }

  /** Memory that lasts until the queue is drained. For each primitive, at most EXTRA_BYTES after `hasRoom`. */
  take(bytes: number): number {
    const address = this.#get('next');
    this.#set('next', address + aligned(bytes));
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

  /** Draws what was submitted before, and lets helpers start on what has been binned since. */
  *submit(): Task {
    if (this.#submitted) yield* this.#drawSubmitted(this.#submitted);
    const work = this.#binned;
    if (work.activeEnd > work.active) {
      const { helpers } = this.framebuffer;
      const size = MAX_QUEUED_PIXELS - this.#get('pixelsLeft') + this.#get('next') - this.#filling.arena;
      const isShared = helpers !== undefined && size >= WORTH_SHARING;
      this.#submitted = { work, routines: this.#routines, isShared };
      if (isShared) {
        this.#heap.ints.subarray(work.active >> 2, work.activeEnd >> 2).sort();
        this.#ticket = nextTicket(this.#ticket);
        this.#gate.open(this.#ticket);
        helpers.offer(
          this.#heap.memory,
          { ...work, gate: this.#binner + BINNER.gate, ticket: this.#ticket },
          this.#routines,
        );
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

  get #binned(): TileWork {
    const { bins, active } = this.#filling;
    return { bins, active, activeEnd: this.#get('activeEnd'), columns: this.#memory.columns };
  }

  *#drawSubmitted({ work, routines, isShared }: Submitted): Task {
    yield* drawTiles(this.#heap.ints, work, routines, true);
    if (isShared) {
      yield* this.#gate.close();
      // Helpers may have handed tiles back.
      yield* drawTiles(this.#heap.ints, work, routines, true);
    }
    this.#emptyBins(work);
    this.#submitted = undefined;
  }

  #emptyBins({ bins, active, activeEnd }: TileWork): void {
    const { ints } = this.#heap;
    for (let at = active >> 2; at < activeEnd >> 2; at++) {
      const tile = ints[at] < 0 ? ~ints[at] : ints[at];
      ints[(bins + tile * BIN.size + BIN.last) >> 2] = 0;
    }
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
    const { bins, active, arena } = this.#filling;
    this.#set('bins', bins);
    this.#set('next', arena);
    this.#set('limit', arena + ARENA_BYTES);
    this.#set('activeEnd', active);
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
