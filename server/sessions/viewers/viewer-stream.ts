import { badRequest } from '../../../protocol/wire/errors.ts';
import type { Hello, StreamFeature } from '../../../protocol/wire/messages.ts';
import { EXACT, EXACT_AND_SMALL, FULL_SIZE_LEVELS, LEVELS, type Level } from '../../display/stream-levels.ts';
import type { Connection } from '../connection/connection.ts';
import { type Demand, LevelControl, OVERSHOOT } from './level-control.ts';
import { type Flight, Link } from './link.ts';
import type { Content, EncodedPicture } from './pictures.ts';
import { RoughTiles } from './rough-tiles.ts';

/**
 * The most pictures that may be in the encoder or in the server's buffers. This has its own limit because a viewer
 * could acknowledge pictures without reading them.
 */
const MAX_UNWRITTEN = 2;
/** New motion waits for at most one piece, which takes about this long on the link. */
const PIECE_MS = 50;
/** Below this many bytes a millisecond, a thorough encoder saves the link more time than it takes. */
const SLOW_RATE = 2000;
const STATUS_INTERVAL_MS = 500;

/** The stream of pictures to one viewer, fitted to that viewer's link. */
export class ViewerStream {
  /**
   * The version of the picture that the viewer will have once all that was sent has arrived, or 0 if nothing was sent.
   */
  version = 0;
  /** The framebuffer's count of frames at that version. */
  frames = 0;
  /** Whether it keeps the picture's transparency. */
  readonly hasAlpha: boolean;
  readonly #link = new Link();
  readonly #levels: LevelControl;
  readonly #rough = new RoughTiles();
  readonly #unwritten = new Set<EncodedPicture>();
  /** For each picture that has been sent and not shown, whether it is a new frame and not a piece. */
  readonly #isFrame: boolean[] = [];
  readonly #wantsStatus: boolean;
  #shown = 0;
  #encoding = 0;
  #sending = Promise.resolve();
  #delay = 0;
  #lastStatus = { at: Number.NEGATIVE_INFINITY, isExact: false };

  /** `onRoom` is called when the stream may be ready for another picture. */
  constructor(
    readonly connection: Connection,
    { alpha = false, accepts = [] }: Hello,
    private readonly onRoom: () => void,
  ) {
    const has = (feature: StreamFeature): boolean => accepts.includes(feature);
    this.hasAlpha = alpha;
    this.#levels = new LevelControl(has('scaled') ? LEVELS : FULL_SIZE_LEVELS);
    this.#wantsStatus = has('status');
  }

  /**
   * Returns how long until the viewer should get a new picture, or a refinement if it lacks no change. The time may be
   * infinite.
   */
  timeUntilDue(lacksChange: boolean, now: number): number {
    if (this.#encoding + this.#unwritten.size >= MAX_UNWRITTEN) return Number.POSITIVE_INFINITY;
    return Math.max(this.#link.timeUntilFree(now), lacksChange ? 0 : this.#rough.dueAt - now);
  }

  /** Returns the tiles to make exact next. They are kept out of other pieces until `refine` is called for them. */
  takePiece(now: number): number[] {
    const tiles = this.#rough.nextPiece(this.#link.rate * PIECE_MS, now);
    this.#rough.take(tiles);
    return tiles;
  }

  /**
   * Sends what has changed, at the best level that the link carries. It resolves when the pixels are no longer needed.
   */
  show(content: Content, demand: Demand, askedAt: number): Promise<unknown> {
    const [link, levels] = [this.#link, this.#levels];
    const encodeAt = async (level: Level): Promise<EncodedPicture> => {
      const picture = await content.encode(level);
      const lower = levels.reconsider(level, picture.bytes.length, demand, link.rate, performance.now());
      return lower && content.pixels > 0 ? encodeAt(lower) : picture;
    };
    const level = levels.choose(demand, link.rate, askedAt);
    const flight = link.plan(askedAt, demand.sizes.predict(level, content.pixels, askedAt));
    return this.#enqueue(encodeAt(level), (picture) => this.#send(flight, picture, true));
  }

  /** Sends a piece that was taken. There is no content if all of its tiles have changed. */
  refine(tiles: readonly number[], content: Content | undefined, askedAt: number): Promise<unknown> {
    const [link, rough] = [this.#link, this.#rough];
    if (!content)
      return this.#sending.then(() => rough.giveBack(tiles, undefined, performance.now())).then(this.onRoom);
    const flight = link.plan(askedAt, rough.bytesOf(tiles));
    return this.#enqueue(content.encode(link.rate < SLOW_RATE ? EXACT_AND_SMALL : EXACT), (picture) => {
      const { length } = picture.bytes;
      // A piece that turns out far larger than the ones before it is asked for again in parts.
      if (tiles.length > 1 && length > OVERSHOOT * link.rate * PIECE_MS) link.cancel(flight);
      else this.#send(flight, picture, false);
      rough.giveBack(tiles, length, performance.now());
    });
  }

  /** The viewer has shown `count` pictures in all. Throws BAD_REQUEST. */
  acknowledge(count: number, heldMs: number | undefined): void {
    const [now, added] = [performance.now(), count - this.#shown];
    if (added > this.#link.unshown) throw badRequest(`${count} pictures were shown but not sent`);
    if (added <= 0) return this.#link.answerProbe(now);
    this.#shown = count;
    const delay = this.#link.acknowledge(added, heldMs, now);
    if (this.#isFrame.splice(0, added).at(-1)) this.#delay = delay;
    if (this.#wantsStatus) this.#sendStatus(now);
    this.onRoom();
  }

  close(): void {
    for (const picture of this.#unwritten) picture.release();
    this.#unwritten.clear();
  }

  /** Pictures are encoded side by side, and sent in order. */
  #enqueue(encoding: Promise<EncodedPicture>, send: (picture: EncodedPicture) => void): Promise<unknown> {
    this.#encoding++;
    this.#sending = Promise.all([encoding, this.#sending]).then(
      ([picture]) => {
        this.#encoding--;
        if (!this.connection.isClosed) send(picture);
        this.onRoom();
      },
      (error) => this.connection.fail(error),
    );
    return encoding.catch(() => {});
  }

  #send(flight: Flight, picture: EncodedPicture, isFrame: boolean): void {
    const now = performance.now();
    if (this.#link.startProbe(now)) this.connection.send(['ping']);
    this.#link.send(flight, picture.bytes.length, now);
    this.#isFrame.push(isFrame);
    this.#rough.paint(picture, now);
    this.#unwritten.add(picture);
    picture.hold();
    this.connection.write([picture.bytes], () => {
      if (this.#unwritten.delete(picture)) picture.release();
      this.onRoom();
    });
  }

  #sendStatus(now: number): void {
    const isExact = this.#rough.isEmpty;
    if (isExact === this.#lastStatus.isExact && now - this.#lastStatus.at < STATUS_INTERVAL_MS) return;
    this.#lastStatus = { at: now, isExact };
    const [delay, roundTrip, rate] = [this.#delay, this.#link.roundTrip, 1000 * this.#link.rate].map(Math.round);
    const { quality, scale } = this.#levels.level;
    this.connection.send(['status', { delay, roundTrip, rate, isExact, quality, scale }]);
  }
}
