import type { TeleglError } from '../../../protocol/wire/errors.ts';
import type { Hello } from '../../../protocol/wire/messages.ts';
import type { Update, UpdateRequest, Updates } from '../../display/damage.ts';
import type { Connection } from '../connection/connection.ts';
import type { Environment } from '../environment.ts';
import type { SessionHandle } from '../pool/session-handle.ts';
import { FrameClock } from './frame-clock.ts';
import { SharedPictures } from './pictures.ts';
import { type InputSink, Viewer } from './viewer.ts';
import { ViewerStream } from './viewer-stream.ts';

const MIN_ROUND_MS = 8;
const MEMORY_RETRY_MS = 200;
const MAX_SPARE_BYTES = 16 << 20;
/**
 * Each version of the picture that viewers have may need a copy of the whole picture, so one round serves at most this
 * many versions.
 */
const MAX_VERSIONS = 4;

/** Viewers that lack the same parts of the picture. */
interface Group extends UpdateRequest {
  readonly streams: ViewerStream[];
}

/** Streams a session's front buffer. In each round, the viewers whose links have room get what they lack. */
export class Broadcast {
  readonly viewers = new Set<Viewer>();
  readonly #pictures: SharedPictures;
  readonly #clock = new FrameClock();
  #spareBuffers: ArrayBuffer[] = [];
  #isDamaged = false;
  #isInRound = false;
  #earliestRound = 0;
  #timer: NodeJS.Timeout | undefined;
  #timerAt = Number.POSITIVE_INFINITY;

  constructor(
    private readonly handle: SessionHandle,
    private readonly environment: Environment,
  ) {
    this.#pictures = new SharedPictures(environment);
  }

  add(connection: Connection, hello: Hello, input: InputSink): Viewer {
    const stream = new ViewerStream(connection, hello, () => this.#schedule([stream]));
    const viewer = new Viewer(connection, stream, input, () => this.#remove(viewer));
    this.viewers.add(viewer);
    this.#schedule([stream]);
    return viewer;
  }

  damaged(): void {
    this.#isDamaged = true;
    this.#schedule(this.#streams);
  }

  end(reason: TeleglError): void {
    for (const viewer of this.viewers) {
      viewer.connection.close(['error', reason.code, reason.message]);
      viewer.detach();
    }
  }

  get #streams(): ViewerStream[] {
    return Array.from(this.viewers, ({ stream }) => stream);
  }

  #remove(viewer: Viewer): void {
    this.viewers.delete(viewer);
    if (this.viewers.size > 0) return;
    clearTimeout(this.#timer);
    this.#timerAt = Number.POSITIVE_INFINITY;
    this.#spareBuffers = [];
    this.#pictures.clear();
    this.handle.request('unwatch').catch(() => {});
  }

  #timeUntilDue(stream: ViewerStream, now: number): number {
    return stream.timeUntilDue(this.#isDamaged || stream.version === 0 || stream.version < this.#clock.version, now);
  }

  /** Brings the next round forward if one of these streams is due before it. */
  #schedule(streams: readonly ViewerStream[]): void {
    if (this.#isInRound || this.viewers.size === 0) return;
    const now = performance.now();
    const waits = streams.map((stream) => this.#timeUntilDue(stream, now));
    const at = Math.max(now + Math.min(...waits), this.#earliestRound);
    if (at >= this.#timerAt) return;
    clearTimeout(this.#timer);
    this.#timerAt = at;
    // Even with no time to wait, a turn of the event loop lets viewers that become ready together share a round.
    this.#timer = setTimeout(() => void this.#round(), at - now);
  }

  /**
   * The viewers that are furthest ahead come first, so that none of them waits for slow ones. Those that are furthest
   * behind come next.
   */
  #groups(now: number): Group[] {
    // A viewer that is nearly due would otherwise need a round of its own.
    const due = this.#streams.filter((stream) => this.#timeUntilDue(stream, now) < MIN_ROUND_MS / 2);
    const versions = [...new Set(due.map(({ version }) => version))].sort((a, b) => a - b);
    const served = [...versions.slice(0, MAX_VERSIONS - 1), versions.at(-1)];
    const groups = new Map<string, Group>();
    for (const stream of due.filter(({ version }) => served.includes(version))) {
      const request = { since: stream.version, tiles: stream.takePiece(now), hasAlpha: stream.hasAlpha };
      const name = JSON.stringify(request);
      groups.set(name, { ...request, streams: [...(groups.get(name)?.streams ?? []), stream] });
    }
    return [...groups.values()];
  }

  async #round(): Promise<void> {
    const { inFlight } = this.environment;
    const now = performance.now();
    this.#timerAt = Number.POSITIVE_INFINITY;
    if (inFlight.isFull) this.#pictures.clear();
    if (inFlight.isFull) this.#earliestRound = now + MEMORY_RETRY_MS;
    const groups = inFlight.isFull ? [] : this.#groups(now);
    if (groups.length === 0) return this.#schedule(this.#streams);
    this.#isInRound = true;
    this.#isDamaged = false;
    this.#earliestRound = now + MIN_ROUND_MS;
    try {
      const requests = groups.map(({ since, tiles, hasAlpha }) => ({ since, tiles, hasAlpha }));
      const updates = await this.handle.request('update', requests, this.#spareBuffers.pop());
      this.#clock.follow(updates, now);
      const encodings = groups.flatMap((group, i) => this.#serve(group, updates, updates.updates[i], now));
      void inFlight
        .holdDuring(updates.store.byteLength, Promise.all(encodings))
        .then(() => this.#finish(updates.store));
    } catch (error) {
      for (const { connection } of groups.flatMap(({ streams }) => streams)) connection.fail(error);
    }
    this.#isInRound = false;
    this.#schedule(this.#streams);
  }

  /** The promises resolve when the pixels are no longer needed. */
  #serve({ streams, tiles, hasAlpha }: Group, updates: Updates, update: Update, askedAt: number): Promise<unknown>[] {
    const { version, frames } = updates;
    const [changes, piece] = [update.changes, update.refinement].map((crops, i) =>
      crops.length > 0 ? this.#pictures.contentOf(updates, crops, hasAlpha, i > 0) : undefined,
    );
    const { isMoving, spareMs } = this.#clock;
    const demand = { pixels: changes?.pixels ?? 0, isMoving, spareMs, sizes: this.#pictures.sizes };
    return streams.flatMap((stream) => {
      const skipped = Math.max(version - stream.version, frames - stream.frames) - 1;
      if (changes && stream.version > 0) this.environment.metrics.droppedFrames(skipped);
      Object.assign(stream, { version, frames });
      return [
        ...(changes ? [stream.show(changes, demand, askedAt)] : []),
        ...(tiles.length > 0 ? [stream.refine(tiles, piece, askedAt)] : []),
      ];
    });
  }

  #finish(store: ArrayBuffer): void {
    // The last viewer may have left while its picture was being encoded.
    if (this.viewers.size === 0) this.#pictures.clear();
    else if (store.byteLength <= MAX_SPARE_BYTES) this.#spareBuffers = [...this.#spareBuffers.slice(-1), store];
  }
}
