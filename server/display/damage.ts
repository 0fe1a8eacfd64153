import { areaOf, type Box } from '../base/box.ts';
import type { Task } from '../base/task.ts';
import type { ChangeTracker, Surface } from '../renderer/device.ts';
import { BufferCapture } from './capture.ts';
import type { Framebuffer } from './framebuffer.ts';
import { type Cell, merge } from './patches.ts';

/**
 * Describes what some viewers lack: everything that changed after a version of the picture, and some tiles that they
 * have only in rough quality.
 */
export interface UpdateRequest {
  readonly since: number;
  readonly tiles: readonly number[];
  /** Whether they keep the picture's transparency. */
  readonly hasAlpha: boolean;
}

/** A rectangle of the framebuffer, as the colour 0xRRGGBBAA, or as RGB or RGBA bytes with the top row first. */
export interface Crop {
  readonly box: Box;
  readonly content: number | Uint8Array;
}

export interface Update {
  readonly changes: Crop[];
  /** The tiles that the request asked to refine, if they have not changed since. */
  readonly refinement: Crop[];
}

export interface Updates {
  readonly version: number;
  /** The framebuffer's count of frames. */
  readonly frames: number;
  readonly width: number;
  readonly height: number;
  /** One update for each request. */
  readonly updates: Update[];
  /** The memory of all their pixels. */
  readonly store: ArrayBuffer;
}

const TILES_AT_ONCE = 32;

/** The rectangles of one picture message. */
interface Plan {
  readonly cells: readonly Cell[];
  readonly channels: 3 | 4;
  /** These are filled in once the pixels have been captured. */
  readonly crops: Crop[];
}

const bytesOfCell = ({ box, color }: Cell, channels: number): number =>
  color === undefined ? channels * areaOf(box) : 0;

/** Fills in the plans' crops, and returns the memory that has their pixels. */
function* capture(plans: readonly Plan[], reader: BufferCapture, spare: ArrayBuffer | undefined): Task<ArrayBuffer> {
  let size = 0;
  for (const { cells, channels } of plans) for (const cell of cells) size += bytesOfCell(cell, channels);
  const store =
    spare && spare.byteLength >= size && spare.byteLength <= 4 * size ? spare : new ArrayBuffer(Math.ceil(1.25 * size));
  let used = 0;
  for (const { cells, channels, crops } of plans) {
    for (const cell of cells) {
      const { box, color } = cell;
      const bytes = new Uint8Array(store, used, bytesOfCell(cell, channels));
      used += bytes.length;
      const content =
        color ?? (yield* channels === 4 ? reader.captureWithAnyAlpha(box, bytes) : reader.capture(box, 3, bytes));
      crops.push({ box, content });
    }
  }
  return store;
}

/** What is known of one front buffer. */
class History {
  /**
   * For each tile: the version that last changed it, the version that changed it before that, and where the last change
   * was.
   */
  readonly changed: Float64Array;
  readonly changedBefore: Float64Array;
  readonly change: Box[] = [];

  constructor(
    readonly front: Surface,
    readonly tracker: ChangeTracker,
    readonly palette: Uint8Array,
  ) {
    this.changed = new Float64Array(tracker.tileCount);
    this.changedBefore = new Float64Array(tracker.tileCount);
  }
}

/**
 * Follows a session's front buffer for its viewers. Versions count from 1. No drawing may be queued while it is used.
 */
export class DamageTracker {
  #version = 0;
  #history: History | undefined;

  constructor(private readonly framebuffer: Framebuffer) {}

  /** Whether the next update may find a change. */
  get isBehind(): boolean {
    const tracker = this.#currentHistory?.tracker;
    for (let tile = 0; tracker && tile < tracker.tileCount; tile++) if (tracker.isDamaged(tile)) return true;
    return !tracker;
  }

  /**
   * `spare` is the store of an earlier update, to be used again. Making a new one for each frame would keep both
   * threads collecting garbage.
   */
  *update(requests: readonly UpdateRequest[], spare: ArrayBuffer | undefined): Task<Updates> {
    const history = yield* this.#look();
    const reader = new BufferCapture(this.framebuffer, 'front', true);
    // Viewers that lack the same rectangles share their pixels, whichever versions they have.
    const plans = new Map<string, Plan>();
    const plan = (tiles: readonly number[], { since, hasAlpha }: UpdateRequest): Crop[] => {
      const channels = hasAlpha ? 4 : 3;
      const cells = merge(tiles.map((tile) => this.#cell(history, tile, since, reader, channels)));
      const key = JSON.stringify([channels, cells]);
      if (!plans.has(key)) plans.set(key, { cells, channels, crops: [] });
      return (plans.get(key) as Plan).crops;
    };
    const updates = requests.map((request) => {
      const hasChanged = (tile: number): boolean => history.changed[tile] > request.since;
      const unchanged = request.tiles.filter((tile) => tile < history.changed.length && !hasChanged(tile));
      return {
        changes: plan([...history.changed.keys()].filter(hasChanged), request),
        refinement: plan(unchanged, request),
      };
    });
    const store = yield* capture([...plans.values()], reader, spare);
    const { width, height } = history.front;
    return { version: this.#version, frames: this.framebuffer.frames, width, height, updates, store };
  }

  free(): void {
    this.#history?.tracker.free();
    this.#history = undefined;
  }

  /** A resize makes a new buffer, and a new palette changes every pixel. */
  get #currentHistory(): History | undefined {
    const { front, palette } = this.framebuffer;
    const history = this.#history;
    return history?.front === front && Buffer.compare(history.palette, palette) === 0 ? history : undefined;
  }

  *#look(): Task<History> {
    const { front, device, palette } = this.framebuffer;
    const isNew = !this.#currentHistory;
    if (isNew) this.free();
    this.#history ??= new History(front, device.trackChanges(front), palette.slice());
    const history = this.#history;
    const { tracker } = history;
    const version = this.#version + 1;
    for (let tile = 0; tile < tracker.tileCount; tile++) {
      if (!isNew && !tracker.isDamaged(tile)) continue;
      const change = tracker.update(tile);
      if (change || isNew) {
        history.changedBefore[tile] = isNew ? version : history.changed[tile];
        history.changed[tile] = this.#version = version;
        history.change[tile] = change ?? tracker.boxOf(tile);
      }
      if (tile % TILES_AT_ONCE === 0) yield;
    }
    return history;
  }

  #cell(history: History, tile: number, since: number, reader: BufferCapture, channels: 3 | 4): Cell {
    const { tracker } = history;
    const whole = tracker.boxOf(tile);
    if (tracker.isUniform(tile)) return { box: whole, color: reader.colorAt(whole.left, whole.bottom, channels) };
    const lacksOneChange = history.changedBefore[tile] <= since && since < history.changed[tile];
    return { box: lacksOneChange ? history.change[tile] : whole };
  }
}
