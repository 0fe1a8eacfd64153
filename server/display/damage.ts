import { areaOf, type Box } from '../base/box.ts';
import type { Task } from '../base/task.ts';
import type { ChangeTracker, Surface } from '../renderer/device.ts';
import { BufferCapture } from './capture.ts';
import type { Framebuffer } from './framebuffer.ts';
import { type Cell, merge } from './patches.ts';
import { dropAlpha, isOpaque } from './transparency.ts';

/** What some viewers lack: all that changed after a version of the picture, and some tiles besides. */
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

export interface Updates {
  readonly version: number;
  readonly width: number;
  readonly height: number;
  /** For each request. */
  readonly crops: Crop[][];
  /** The memory of all their pixels. */
  readonly store: ArrayBuffer;
}

const TILES_AT_ONCE = 32;

const channelsOf = ({ hasAlpha }: UpdateRequest): 3 | 4 => (hasAlpha ? 4 : 3);

/** What is known of one front buffer. */
class History {
  /** For each tile, the version that last changed it and the one before that did, and where the last change was. */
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

/** Follows a session's front buffer for its viewers. Versions count from 1. No drawing may be queued while it is used. */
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

  /** `spare` is the store of an earlier update. Making one for each frame would keep both threads collecting garbage. */
  *update(requests: readonly UpdateRequest[], spare: ArrayBuffer | undefined): Task<Updates> {
    const history = yield* this.#look();
    const reader = new BufferCapture(this.framebuffer, 'front', true);
    const plans = requests.map((request) => merge(this.#cells(history, request, reader)));
    const sizeOf = ({ box, color }: Cell, i: number): number =>
      color === undefined ? channelsOf(requests[i]) * areaOf(box) : 0;
    const size = plans.flatMap((plan, i) => plan.map((cell) => sizeOf(cell, i))).reduce((sum, each) => sum + each, 0);
    const store =
      spare && spare.byteLength >= size && spare.byteLength <= 4 * size
        ? spare
        : new ArrayBuffer(Math.ceil(1.25 * size));
    const crops: Crop[][] = plans.map(() => []);
    let used = 0;
    for (const [i, plan] of plans.entries()) {
      for (const cell of plan) {
        const { box, color } = cell;
        const bytes = new Uint8Array(store, used, sizeOf(cell, i));
        used += bytes.length;
        const channels = channelsOf(requests[i]);
        let content = color ?? (yield* reader.capture(box, channels, bytes));
        // Most pictures are opaque, and those encode faster as RGB.
        if (color === undefined && channels === 4 && isOpaque(bytes)) content = dropAlpha(bytes);
        crops[i].push({ box, content });
      }
    }
    return { version: this.#version, width: history.front.width, height: history.front.height, crops, store };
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

  #cells(history: History, request: UpdateRequest, reader: BufferCapture): Cell[] {
    const { since, tiles } = request;
    const { tracker } = history;
    const wanted = new Set(tiles);
    const cells: Cell[] = [];
    for (let tile = 0; tile < tracker.tileCount; tile++) {
      if (history.changed[tile] <= since && !wanted.has(tile)) continue;
      const whole = tracker.boxOf(tile);
      const lacksOneChange = history.changedBefore[tile] <= since && !wanted.has(tile);
      if (tracker.isUniform(tile))
        cells.push({ box: whole, color: reader.colorAt(whole.left, whole.bottom, channelsOf(request)) });
      else cells.push({ box: lacksOneChange ? history.change[tile] : whole });
    }
    return cells;
  }
}
