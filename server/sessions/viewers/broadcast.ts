import { encode } from '../../../protocol/wire/codec.ts';
import type { TeleglError } from '../../../protocol/wire/errors.ts';
import { box } from '../../base/box.ts';
import type { Crop, UpdateRequest, Updates } from '../../display/damage.ts';
import { StreamEncoder } from '../../display/stream-encoder.ts';
import type { Environment } from '../environment.ts';
import type { SessionHandle } from '../pool/session-handle.ts';
import { EncodedPicture, type Viewer, type ViewerOwner } from './viewer.ts';

const MIN_ROUND_MS = 8;
const MAX_SPARE_BYTES = 16 << 20;
/** A part of the picture that was sent as JPEG is sent again losslessly once it has not changed for this long. */
const REST_MS = 200;

/** Viewers that share one encoded picture. */
interface Group extends UpdateRequest {
  readonly viewers: Viewer[];
}

/**
 * Streams a session's front buffer. In each round, the viewers that have room get what they lack. Those that are up to
 * date share one encoding, those that skipped frames share another, and newcomers a third.
 */
export class Broadcast implements ViewerOwner {
  readonly viewers = new Set<Viewer>();
  readonly #encoder = new StreamEncoder();
  #spareBuffers: ArrayBuffer[] = [];
  #version = 0;
  #isDamaged = false;
  #isRefreshDue = false;
  #isInRound = false;
  #lastRound = 0;
  #lastChange = 0;
  #roundTimer: NodeJS.Timeout | undefined;
  #restTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly handle: SessionHandle,
    private readonly environment: Environment,
  ) {}

  add(viewer: Viewer): void {
    this.viewers.add(viewer);
    this.wake();
  }

  remove(viewer: Viewer): void {
    this.viewers.delete(viewer);
    if (this.viewers.size > 0) return;
    this.#stopTimers();
    this.#spareBuffers = [];
    this.handle.request('unwatch').catch(() => {});
  }

  damaged(): void {
    this.#isDamaged = true;
    this.wake();
  }

  wake(): void {
    if (this.#isInRound || this.#roundTimer || this.viewers.size === 0) return;
    const viewers = [...this.viewers];
    if (viewers.some((viewer) => viewer.hasLossyTiles)) this.#restTimer ??= setTimeout(() => this.#rest(), REST_MS);
    const lacks = (viewer: Viewer): boolean =>
      this.#isDamaged ||
      viewer.version === 0 ||
      viewer.version < this.#version ||
      (this.#isRefreshDue && viewer.hasLossyTiles);
    if (!viewers.some((viewer) => viewer.isReady && lacks(viewer))) return;
    // Even with no time to wait, a turn of the event loop lets viewers that become ready together share a round.
    const delay = this.#lastRound + MIN_ROUND_MS - performance.now();
    this.#roundTimer = setTimeout(() => void this.#round(), Math.max(0, delay));
  }

  end(reason: TeleglError): void {
    this.#stopTimers();
    for (const viewer of this.viewers) {
      viewer.connection.close(['error', reason.code, reason.message]);
      viewer.detach();
    }
  }

  #keepSpare(store: ArrayBuffer): void {
    if (store.byteLength <= MAX_SPARE_BYTES && this.viewers.size > 0)
      this.#spareBuffers = [...this.#spareBuffers.slice(-1), store];
  }

  #rest(): void {
    this.#restTimer = undefined;
    this.#isRefreshDue = true;
    this.wake();
  }

  #stopTimers(): void {
    clearTimeout(this.#roundTimer);
    clearTimeout(this.#restTimer);
    this.#roundTimer = this.#restTimer = undefined;
  }

  #groups(): Group[] {
    const groups = new Map<string, Group>();
    for (const viewer of this.viewers) {
      if (!viewer.isReady) continue;
      const tiles = this.#isRefreshDue ? viewer.takeLossyTiles(performance.now() - REST_MS / 2) : [];
      const kind = viewer.version === 0 ? 'new' : viewer.version === this.#version ? 'current' : 'behind';
      const { hasAlpha } = viewer;
      const name = `${kind} ${tiles.length > 0} ${hasAlpha}`;
      const group = groups.get(name) ?? { since: viewer.version, tiles: [], hasAlpha, viewers: [] };
      group.viewers.push(viewer);
      groups.set(name, {
        ...group,
        since: Math.min(group.since, viewer.version),
        tiles: [...new Set([...group.tiles, ...tiles])],
      });
    }
    return [...groups.values()];
  }

  async #round(): Promise<void> {
    this.#roundTimer = undefined;
    if (this.environment.inFlight.isFull) {
      this.#roundTimer = setTimeout(() => void this.#round(), REST_MS);
      return;
    }
    this.#isInRound = true;
    this.#lastRound = performance.now();
    const groups = this.#groups();
    this.#isDamaged = this.#isRefreshDue = false;
    try {
      const updates = await this.handle.request(
        'update',
        groups.map(({ since, tiles, hasAlpha }) => ({ since, tiles, hasAlpha })),
        this.#spareBuffers.pop(),
      );
      const isMoving = updates.version > this.#version && this.#lastRound - this.#lastChange < REST_MS;
      if (updates.version > this.#version) this.#lastChange = this.#lastRound;
      this.#version = updates.version;
      const pictures = groups.map(({ since, tiles, viewers }, i) => {
        const crops = updates.crops[i];
        const picture =
          crops.length > 0 ? this.#encode(updates, crops, isMoving && since > 0 && tiles.length === 0) : undefined;
        for (const viewer of viewers) {
          if (viewer.version > 0)
            this.environment.metrics.droppedFrames(Math.max(0, updates.version - viewer.version - 1));
          viewer.version = updates.version;
          if (picture) viewer.show(picture);
        }
        return picture;
      });
      void this.environment.inFlight
        .holdDuring(updates.store.byteLength, Promise.allSettled(pictures))
        .then(() => this.#keepSpare(updates.store));
    } catch (error) {
      for (const { connection } of groups.flatMap(({ viewers }) => viewers)) connection.fail(error);
    }
    this.#isInRound = false;
    this.wake();
  }

  async #encode({ width, height }: Updates, crops: Crop[], isMoving: boolean): Promise<EncodedPicture> {
    const patches = await this.environment.metrics.timeEncoding(
      'viewer',
      this.#encoder.encode(crops, height, isMoving),
    );
    const lossyBoxes = patches
      .filter((patch) => patch[4] === 'jpeg')
      .map(([x, y, across, down]) => box(x, height - y - down, across, down));
    return new EncodedPicture(
      width,
      lossyBoxes,
      encode(['picture', width, height, patches]),
      this.environment.inFlight,
    );
  }
}
