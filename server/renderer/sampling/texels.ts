// Reads and filters texels of each kind of storage. A colour here is a vector for each channel that the format has, in
// whatever scale is quickest, until `complete` makes it the shader's.
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4, type I16x8, I32x4, transpose } from '../../wasm/vectors.ts';
import type { Filter } from '../draw-state.ts';
import { bothHalves } from '../fragment/color.ts';
import { compare } from '../fragment/depth-stencil.ts';
import { SAMPLE } from './requests.ts';
import { oneWord, type TexelKey } from './shader-key.ts';
import { decodeSrgb, decodeSrgbShorts, SRGB_WHITE } from './srgb.ts';
import { TEXTURE } from './texture-record.ts';

const LANES = [0, 1, 2, 3];
const ALPHA = 3;
/** The four weights of a filter of bytes add up to this. */
const WEIGHT_ONE = 1 << 14;
const INTERLEAVED_SHORTS = [0, 1, 16, 17, 2, 3, 18, 19, 4, 5, 20, 21, 6, 7, 22, 23];

/** The two by two texels of each lane's linear filter. */
export interface Footprint {
  /** The addresses of the lower left texels. */
  readonly addresses: I32x4;
  readonly pitch: I32;
  /**
   * The weights of the right texels and of the upper ones. If the texels `areBytes`, the weights are integers, in
   * 256ths.
   */
  readonly across: F32x4;
  readonly up: F32x4;
}

export const areBytes = ({ storage }: TexelKey): boolean => storage === 'bytes' || storage === 'srgb';

/** A texel has 1 << shift bytes. */
export const texelShift = (key: TexelKey): number => (areBytes(key) || key.channels === 1 ? 2 : 4);

const lanesOf = (vector: I32x4): I32[] => LANES.map((lane) => vector.lane(lane).keep());

const gather = ([first, ...others]: I32[]): I32x4 =>
  others.reduce((words, address, i) => words.loadLane(i + 1, address), I32x4.loadOne(first)).keep();

function weightsOf({ across, up }: Footprint): F32x4[] {
  const upperRight = across.mul(up).keep();
  const lowerRight = across.sub(upperRight).keep();
  return [F32x4.of(1).sub(up).sub(lowerRight).keep(), lowerRight, up.sub(upperRight).keep(), upperRight];
}

const weightedSum = ([a, b, c, d]: F32x4[], weights: F32x4[]): F32x4 =>
  a
    .mul(weights[0])
    .add(b.mul(weights[1]))
    .add(c.mul(weights[2]).add(d.mul(weights[3])))
    .keep();

/** The texels of one request. */
export class Texels {
  /** Turns a stored float into the value that is filtered. */
  readonly #value: (stored: F32x4) => F32x4 = (stored) => stored;

  /** The addresses are those of the TEXTURE and SAMPLE records. */
  constructor(
    readonly key: TexelKey,
    private readonly texture: I32,
    sample: I32,
  ) {
    const func = key.compare;
    if (!func) return;
    const reference = F32x4.load(sample, SAMPLE.reference).keep();
    // Rounding the reference to the format's steps makes a depth compare equal to its own stored value (section
    // 3.8.15).
    if (key.storage === 'fixed-depth') reference.set(reference.clamp(0, 1).mul(this.#depthSteps).nearest());
    this.#value = (stored) => F32x4.of(1).and(compare(func, reference, stored));
  }

  get #depthSteps(): F32x4 {
    return F32x4.loadSplat(this.texture, TEXTURE.depthSteps);
  }

  nearest(addresses: I32x4): F32x4[] {
    const { storage, channels } = this.key;
    const lanes = lanesOf(addresses.keep());
    if (texelShift(this.key) === 4) return transpose(lanes.map((lane) => F32x4.load(lane).keep())).slice(0, channels);
    const words = gather(lanes);
    if (!areBytes(this.key)) return [this.#value(words.asF32x4)];
    return LANES.slice(0, channels).map((channel) => {
      const shifted = channel === 0 ? words : words.shrUnsigned(8 * channel);
      const bytes = (channel === ALPHA ? shifted : shifted.and(0xff)).toF32x4();
      return storage === 'srgb' && channel !== ALPHA ? decodeSrgb(bytes) : bytes;
    });
  }

  linear(footprint: Footprint): F32x4[] {
    const lower = lanesOf(footprint.addresses.keep());
    const upper = lower.map((address) => address.add(footprint.pitch).keep());
    if (areBytes(this.key)) return this.#filterBytes(lower, upper, footprint);
    const weights = weightsOf(footprint);
    if (this.key.channels === 1) {
      const corners = [lower, upper].flatMap((row) => {
        const [first, second] = [0, 2].map((lane) =>
          I32x4.loadPair(row[lane])
            .loadHalf(1, row[lane + 1])
            .asF32x4.keep(),
        );
        return [first.shuffle(second, 0, 2, 4, 6), first.shuffle(second, 1, 3, 5, 7)].map(this.#value);
      });
      return [weightedSum(corners, weights)];
    }
    const pixels = LANES.map((lane) =>
      weightedSum(
        [lower, upper].flatMap((row) => [F32x4.load(row[lane]), F32x4.load(row[lane], 16)]),
        weights.map((weight) => weight.spread(lane)),
      ),
    );
    return transpose(pixels).slice(0, this.key.channels);
  }

  /** Each lane holds a lower texel's channel beside the upper one's, so that one dot product weighs and adds both. */
  #filterBytes(lower: I32[], upper: I32[], { across, up }: Footprint): F32x4[] {
    // These are 256 - up in the low half of each lane, and up in the high half.
    const vertical = up.asI32x4.shl(16).sub(up.asI32x4).add(256).asI16x8.keep();
    const rightWeights = vertical.mul(bothHalves(across.asI32x4)).shrUnsigned(2).keep();
    const leftWeights = vertical.shl(6).sub(rightWeights).keep();
    const pixels = LANES.map((lane) =>
      I32x4.loadPair(lower[lane]).shuffleBytes(I32x4.loadPair(upper[lane]), INTERLEAVED_SHORTS).keep(),
    );
    // These are the left texels' red and green, their blue and alpha, and then the same for the right texels.
    const pairs = transpose(pixels).map((pair) => pair.asI16x8.keep());
    return LANES.slice(0, this.key.channels).map((channel) => {
      const [left, right] = [0, 2].map((side): I16x8 => {
        const pair = pairs[side + (channel >> 1)];
        const bytes = channel & 1 ? pair.shrUnsigned(8) : pair.and(0xff);
        return this.key.storage === 'srgb' && channel !== ALPHA ? decodeSrgbShorts(bytes) : bytes;
      });
      return left.dot(leftWeights).add(right.dot(rightWeights)).toF32x4().keep();
    });
  }

  /** Scales what a filter gave, and adds the channels that the format lacks (table 3.24). */
  complete(color: F32x4[], filter: Filter): F32x4[] {
    const { storage, isLuminance, compare: isShadow } = this.key;
    if (isShadow) return color;
    const scaled = color.map((value, channel) => {
      if (storage === 'fixed-depth') return value.div(this.#depthSteps).keep();
      if (!areBytes(this.key)) return value;
      const isDecoded = storage === 'srgb' && channel !== ALPHA;
      if (filter === 'linear') return value.mul(1 / WEIGHT_ONE / (isDecoded ? SRGB_WHITE : 255));
      return isDecoded ? value : value.mul(1 / 255);
    });
    const missing = isLuminance ? scaled[0] : F32x4.of(0);
    const one = I32x4.of(oneWord(storage === 'ints')).asF32x4;
    return LANES.map((channel) => scaled[channel] ?? (channel === ALPHA ? one : missing));
  }
}
