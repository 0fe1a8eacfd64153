import { z } from 'zod';
import { badRequest } from '../../../protocol/wire/errors.ts';
import type { Input } from '../../../protocol/wire/messages.ts';
import { countSchema, inputSchema, validate } from '../../../protocol/wire/schemas.ts';
import { decodeUntrusted } from '../../../protocol/wire/structure.ts';
import type { Box } from '../../base/box.ts';
import { TILE_SHIFT, tilePieces, tilesAcross } from '../../renderer/device.ts';
import type { Connection, Participant } from '../connection/connection.ts';
import type { InFlightMemory } from '../in-flight-memory.ts';

/**
 * Flow control for a viewer: limits on the pictures that are being encoded or are not yet shown, and on their bytes.
 */
const MAX_UNSHOWN = 4;
const MAX_ENCODING = 2;
const MAX_UNSHOWN_BYTES = 2 << 20;

/** A field that a JavaScript viewer left undefined arrives as nil. */
const withoutNils = (value: unknown): unknown =>
  value instanceof Object ? Object.fromEntries(Object.entries(value).filter(([, field]) => field !== null)) : value;

const viewerInputSchema = z.preprocess(withoutNils, inputSchema.extend({ deltaMode: z.literal([0, 1, 2]).optional() }));

/** One picture message. It counts against the server's memory once, for as long as any viewer has it unwritten. */
export class EncodedPicture {
  #holders = 0;

  constructor(
    readonly width: number,
    /** The parts of the framebuffer that it has as JPEG. */
    readonly lossyBoxes: readonly Box[],
    readonly bytes: Uint8Array,
    private readonly inFlight: InFlightMemory,
  ) {}

  hold(): void {
    if (this.#holders++ === 0) this.inFlight.bytes += this.bytes.length;
  }

  release(): void {
    if (--this.#holders === 0) this.inFlight.bytes -= this.bytes.length;
  }
}

export interface InputSink {
  take(input: Input): void;
  close(): void;
}

export interface ViewerOwner {
  /** Called when a viewer may be ready for another picture. */
  wake(): void;
  remove(viewer: Viewer): void;
}

/** One connection that watches a session. */
export class Viewer implements Participant {
  /** The version of the picture that it will have once all that was sent has arrived, or 0 if nothing was sent. */
  version = 0;
  /** The tiles that it has as JPEG, and when it got them. */
  readonly #lossyTiles = new Map<number, number>();
  readonly #unshownBytes: number[] = [];
  #shown = 0;
  #encoding = 0;
  readonly #unwritten = new Set<EncodedPicture>();
  #sending = Promise.resolve();

  constructor(
    readonly connection: Connection,
    private input: InputSink | undefined,
    private readonly owner: ViewerOwner,
    /** Whether it asked for the picture's transparency. */
    readonly hasAlpha: boolean,
  ) {}

  get isReady(): boolean {
    const bytes = this.#unshownBytes.reduce((sum, each) => sum + each, 0);
    // Pictures that are still in the server's buffers count too, since a viewer could acknowledge without reading.
    return (
      this.#encoding + this.#unwritten.size < MAX_ENCODING &&
      this.#encoding + this.#unshownBytes.length < MAX_UNSHOWN &&
      bytes < MAX_UNSHOWN_BYTES
    );
  }

  get hasLossyTiles(): boolean {
    return this.#lossyTiles.size > 0;
  }

  /** Returns and forgets the tiles that were sent as JPEG before a time. */
  takeLossyTiles(before: number): number[] {
    const tiles = [...this.#lossyTiles].filter(([, time]) => time < before).map(([tile]) => tile);
    for (const tile of tiles) this.#lossyTiles.delete(tile);
    return tiles.sort((a, b) => a - b);
  }

  /** Sends the picture once it is encoded, after those that were promised before it. */
  show(picture: Promise<EncodedPicture>): void {
    this.#encoding++;
    this.#sending = Promise.all([picture, this.#sending]).then(
      ([encoded]) => {
        this.#encoding--;
        this.#send(encoded);
        this.owner.wake();
      },
      (error) => this.connection.fail(error),
    );
  }

  receive([type, value]: unknown[], bytes: Uint8Array): void {
    if (type === 'shown') this.#acknowledge(validate(countSchema, value, 'the number of pictures shown'));
    else if (type === 'input')
      this.input?.take(validate(viewerInputSchema, (decodeUntrusted(bytes) as unknown[])[1], 'input'));
    else if (type === 'bye') {
      this.connection.close(['bye']);
      this.detach();
    } else throw badRequest('a viewer sends shown, input or bye');
  }

  /** Releases the keys and buttons that it holds, and takes no more input from it. */
  endInput(): void {
    this.input?.close();
    this.input = undefined;
  }

  detach(): void {
    for (const picture of this.#unwritten) picture.release();
    this.#unwritten.clear();
    this.endInput();
    this.owner.remove(this);
  }

  #send(picture: EncodedPicture): void {
    if (this.connection.isClosed) return;
    const now = performance.now();
    for (const { left, bottom } of picture.lossyBoxes.flatMap((lossy) => [...tilePieces(lossy)])) {
      this.#lossyTiles.set((bottom >> TILE_SHIFT) * tilesAcross(picture.width) + (left >> TILE_SHIFT), now);
    }
    this.#unshownBytes.push(picture.bytes.length);
    this.#unwritten.add(picture);
    picture.hold();
    this.connection.write([picture.bytes], () => {
      if (this.#unwritten.delete(picture)) picture.release();
      this.owner.wake();
    });
  }

  #acknowledge(count: number): void {
    if (count > this.#shown + this.#unshownBytes.length) throw badRequest(`${count} pictures were shown but not sent`);
    for (; this.#shown < count; this.#shown++) this.#unshownBytes.shift();
    this.owner.wake();
  }
}
