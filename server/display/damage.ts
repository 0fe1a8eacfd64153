import { areaOf, type Box, box, intersect } from '../base/box.ts';
import { OutOfMemory } from '../base/budget.ts';
import type { Task } from '../base/task.ts';
import { Plane } from '../renderer/images/surface.ts';
import { IS_UNIFORM } from '../renderer/images/tile-kernels.ts';
import { tileBox } from '../renderer/images/tiles.ts';
import { Camera } from './capture.ts';
import type { Framebuffer } from './framebuffer.ts';
import { type Cell, merge } from './patches.ts';

/** What some viewers lack: all that changed after a version of the picture, and some tiles besides. */
export interface Need {
  readonly since: number;
  readonly tiles: readonly number[];
}

/** A rectangle of the framebuffer, as a colour or as RGB bytes with the top row first. */
export interface Cutting {
  readonly box: Box;
  readonly content: number | Uint8Array;
}

export interface Updates {
  readonly version: number;
  readonly width: number;
  readonly height: number;
  /** For each need. */
  readonly cuttings: Cutting[][];
  /** The memory of all their pixels. */
  readonly store: ArrayBuffer;
}

const TILES_AT_ONCE = 32;

/** What is known of one front buffer. */
class History {
  /** The picture as it was last seen. Programs redraw whole frames, and most of their pixels come out as before. */
  readonly copy: Plane;
  /** For each tile, the version that last changed it and the one before that did, and where the last change was. */
  readonly changed: Float64Array;
  readonly changedBefore: Float64Array;
  readonly change: Box[] = [];
  readonly isUniform: Uint8Array;
  /** The copy of the tile was left behind for want of memory. */
  readonly isStale: Uint8Array;

  constructor(
    readonly front: Plane,
    readonly palette: Uint8Array,
  ) {
    this.copy = new Plane(front.heap, front.width, front.height, 4);
    this.changed = new Float64Array(front.tileCount);
    this.changedBefore = new Float64Array(front.tileCount);
    this.isStale = new Uint8Array(front.tileCount);
    this.isUniform = new Uint8Array(front.tileCount);
  }
}

/** Follows a session's front buffer for its viewers. Versions count from 1. */
export class Mirror {
  #version = 0;
  #history: History | undefined;

  constructor(private readonly framebuffer: Framebuffer) {}

  /** Whether the next update may find a change. */
  get isBehind(): boolean {
    const history = this.#currentHistory;
    for (let tile = 0; history && tile < history.front.tileCount; tile++)
      if (history.front.isDamaged(tile)) return true;
    return !history;
  }

  /** `spare` is the store of an earlier update. Making one for each frame would keep both threads collecting garbage. */
  *update(needs: readonly Need[], spare: ArrayBuffer | undefined): Task<Updates> {
    const history = yield* this.#look();
    const camera = new Camera(this.framebuffer, 'front', true);
    const plans = needs.map((need) => merge(this.#cells(history, need, camera)));
    const size = plans.flat().reduce((sum, { box, color }) => sum + (color === undefined ? 3 * areaOf(box) : 0), 0);
    const store =
      spare && spare.byteLength >= size && spare.byteLength <= 4 * size
        ? spare
        : new ArrayBuffer(Math.ceil(1.25 * size));
    const cuttings: Cutting[][] = plans.map(() => []);
    let used = 0;
    for (const [i, plan] of plans.entries()) {
      for (const { box, color } of plan) {
        const content = color ?? (yield* camera.capture(box, 3, new Uint8Array(store, used, 3 * areaOf(box))));
        if (typeof content !== 'number') used += content.length;
        cuttings[i].push({ box, content });
      }
    }
    return { version: this.#version, width: history.front.width, height: history.front.height, cuttings, store };
  }

  free(): void {
    this.#history?.copy.free();
    this.#history = undefined;
  }

  /** A resize makes a new buffer, and a new palette changes every pixel. */
  get #currentHistory(): History | undefined {
    const { planes, palette } = this.framebuffer;
    const history = this.#history;
    return history && history.front === planes.get('front') && Buffer.compare(history.palette, palette) === 0
      ? history
      : undefined;
  }

  *#look(): Task<History> {
    const isNew = !this.#currentHistory;
    if (isNew) this.free();
    this.#history ??= new History(this.framebuffer.planes.get('front') as Plane, this.framebuffer.palette.slice());
    const history = this.#history;
    const version = this.#version + 1;
    for (let tile = 0; tile < history.front.tileCount; tile++) {
      if (!isNew && !history.front.isDamaged(tile)) continue;
      history.front.undamage(tile);
      const change = this.#compare(history, tile);
      if (change || isNew) {
        history.changedBefore[tile] = isNew ? version : history.changed[tile];
        history.changed[tile] = this.#version = version;
        history.change[tile] = change ?? this.#boxOf(history, tile);
      }
      if (tile % TILES_AT_ONCE === 0) yield;
    }
    return history;
  }

  /** Brings the copy of a tile up to date, and returns the bounds of what changed. */
  #compare(history: History, tile: number): Box | undefined {
    const { front, copy, isUniform } = history;
    const { kernels } = this.framebuffer;
    const whole = this.#boxOf(history, tile);
    const wasSame = isUniform[tile] && (front.firstWord(tile) ^ copy.firstWord(tile)) << 8 === 0;
    if (!front.isMixed(tile)) {
      kernels.copy(copy.address, whole.left, whole.bottom, whole.right, whole.top, front.address);
      isUniform[tile] = 1;
      return wasSame ? undefined : whole;
    }
    const isStale = history.isStale[tile];
    isUniform[tile] = 0;
    history.isStale[tile] = 1;
    try {
      copy.requirePixels();
    } catch (error) {
      // Viewers of a session at its limit just get whole tiles.
      if (error instanceof OutOfMemory) return whole;
      throw error;
    }
    const result = kernels.mirror(
      copy.address,
      front.address,
      tile,
      whole.right - whole.left,
      whole.top - whole.bottom,
    );
    const [left, bottom, right, top] = [0, 8, 16, 24].map((shift) => (result >> shift) & 0x7f);
    isUniform[tile] = Number((result & IS_UNIFORM) !== 0);
    history.isStale[tile] = 0;
    if (isStale) return whole;
    return right === 0
      ? undefined
      : intersect(whole, box(whole.left + left, whole.bottom + bottom, right - left, top - bottom));
  }

  #boxOf({ front }: History, tile: number): Box {
    return intersect(this.framebuffer.bounds, tileBox(tile % front.columns, Math.floor(tile / front.columns)));
  }

  #cells(history: History, { since, tiles }: Need, camera: Camera): Cell[] {
    const wanted = new Set(tiles);
    const cells: Cell[] = [];
    for (let tile = 0; tile < history.front.tileCount; tile++) {
      if (history.changed[tile] <= since && !wanted.has(tile)) continue;
      const whole = this.#boxOf(history, tile);
      const lacksOneChange = history.changedBefore[tile] <= since && !wanted.has(tile);
      if (history.isUniform[tile]) cells.push({ box: whole, color: camera.colorAt(whole.left, whole.bottom) });
      else cells.push({ box: lacksOneChange ? history.change[tile] : whole });
    }
    return cells;
  }
}
