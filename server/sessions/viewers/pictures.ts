// Encoded pictures, which all the viewers of a session that want the same one share.
import { encode } from '../../../protocol/wire/codec.ts';
import { areaOf, type Box, box } from '../../base/box.ts';
import type { Crop, Updates } from '../../display/damage.ts';
import { encodeCrops } from '../../display/stream-encoder.ts';
import type { Level } from '../../display/stream-levels.ts';
import type { Environment } from '../environment.ts';
import type { InFlightMemory } from '../in-flight-memory.ts';
import { SizeModel } from './size-model.ts';

/**
 * Viewers on similar links are seldom ready at the same moment, so this many bytes of encoded pictures are kept for the
 * later ones.
 */
const KEPT_BYTES = 4 << 20;

/** One picture message. It counts against the server's memory once, for as long as anything holds it. */
export class EncodedPicture {
  #holders = 0;

  constructor(
    readonly width: number,
    readonly height: number,
    /** The parts of the framebuffer that it paints, in order. */
    readonly areas: readonly { box: Box; isLossy: boolean }[],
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

/** Some rectangles of one version of the picture. */
export interface Content {
  /** How many of its pixels are not in solid areas. */
  readonly pixels: number;
  encode(level: Level): Promise<EncodedPicture>;
}

interface Entry {
  readonly picture: Promise<EncodedPicture>;
  /** It is set once the picture is encoded and kept. */
  kept?: EncodedPicture;
}

export class SharedPictures {
  readonly sizes = new SizeModel();
  /** The entries all belong to one version of the picture, and the oldest is first. */
  readonly #entries = new Map<string, Entry>();
  #version = 0;
  #keptBytes = 0;

  constructor(private readonly environment: Environment) {}

  contentOf(updates: Updates, crops: readonly Crop[], hasAlpha: boolean, isRefinement: boolean): Content {
    if (updates.version !== this.#version) this.clear();
    this.#version = updates.version;
    const name = JSON.stringify([updates.version, hasAlpha, isRefinement, crops.map((crop) => crop.box)]);
    const pixels = crops.reduce((sum, crop) => sum + (typeof crop.content === 'number' ? 0 : areaOf(crop.box)), 0);
    const make = async (level: Level): Promise<EncodedPicture> => {
      const picture = await this.#encode(updates, crops, level, isRefinement);
      // A refinement is only a piece of the picture, so its size says nothing about the whole.
      if (!isRefinement) this.sizes.observe(level, pixels, picture.bytes.length, performance.now());
      return picture;
    };
    return { pixels, encode: (level) => this.#shared(name + JSON.stringify(level), () => make(level)) };
  }

  clear(): void {
    for (const key of this.#entries.keys()) this.#forget(key);
  }

  #shared(key: string, make: () => Promise<EncodedPicture>): Promise<EncodedPicture> {
    const known = this.#entries.get(key);
    if (known) return known.picture;
    const entry: Entry = { picture: make() };
    this.#entries.set(key, entry);
    entry.picture.then(
      (picture) => this.#entries.get(key) === entry && this.#keep(entry, picture),
      () => this.#forget(key),
    );
    return entry.picture;
  }

  #keep(entry: Entry, picture: EncodedPicture): void {
    entry.kept = picture;
    picture.hold();
    this.#keptBytes += picture.bytes.length;
    for (const key of this.#entries.keys()) if (this.#keptBytes > KEPT_BYTES) this.#forget(key);
  }

  #forget(key: string): void {
    const picture = this.#entries.get(key)?.kept;
    this.#entries.delete(key);
    picture?.release();
    this.#keptBytes -= picture?.bytes.length ?? 0;
  }

  async #encode(
    { width, height }: Updates,
    crops: readonly Crop[],
    level: Level,
    isRefinement: boolean,
  ): Promise<EncodedPicture> {
    const { metrics, inFlight } = this.environment;
    const patches = await metrics.timeEncoding('viewer', encodeCrops(crops, height, level));
    const areas = patches.map(([x, y, across, down, kind]) => ({
      box: box(x, height - y - down, across, down),
      isLossy: kind === 'jpeg' || kind === 'mask',
    }));
    const bytes = encode(['picture', width, height, patches, ...(isRefinement ? [{ isRefinement }] : [])]);
    return new EncodedPicture(width, height, areas, bytes, inFlight);
  }
}
