// The first pass over a call's SAMPLE records makes a plan for each: its level of detail and its cube faces. Finding
// those is a long chain of dependent instructions. The processor can overlap the chains of successive quads only if no
// filtering lies between them, hence the separate pass.
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { CubeFaces } from './cube.ts';
import { levelOfDetail, type Taps } from './lod.ts';
import type { Location } from './mipmap.ts';
import { SAMPLE } from './requests.ts';
import type { FilterKey } from './shader-key.ts';

/**
 * The plan is stored where the result will later go. A cube is never filtered anisotropically, so the fields for those
 * two cases share their space.
 */
const PLAN = {
  lambda: SAMPLE.result,
  tapAxis: SAMPLE.result + 16,
  tapCount: SAMPLE.result + 48,
  faceCoordinates: SAMPLE.result + 16,
  face: SAMPLE.result + 48,
};

/** Adding this to lambda leaves its fraction in the float's first byte, in 256ths, and its level in the second. */
const FIXED_POINT = 2 ** 15;

export const needsPlan = ({ lod, dimension }: FilterKey): boolean => lod !== undefined || dimension === 'cube';

const loadVectors = (sample: I32, field: number, count: number): F32x4[] =>
  Array.from({ length: count }, (_, i) => F32x4.load(sample, field + 16 * i).keep());

function storeVectors(sample: I32, field: number, vectors: readonly F32x4[]): void {
  for (const [i, vector] of vectors.entries()) vector.store(sample, field + 16 * i);
}

/** Returns the coordinates of a sample, without an array's layer. */
const coordinatesOf = ({ dimension }: FilterKey, sample: I32): F32x4[] =>
  loadVectors(sample, SAMPLE.coordinates, dimension === 'cube' || dimension === '3d' ? 3 : 2);

export function writePlan(key: FilterKey, texture: I32, sample: I32): void {
  const coordinates = coordinatesOf(key, sample);
  const faces = key.dimension === 'cube' ? new CubeFaces(coordinates) : undefined;
  if (faces) {
    storeVectors(sample, PLAN.faceCoordinates, faces.location.coordinates);
    faces.location.layer.store(sample, PLAN.face);
  }
  if (!key.lod) return;
  const { lambda, taps } = levelOfDetail(key, { texture, sample, coordinates, faces });
  const fixed = (key.mipFilter === 'nearest' ? lambda.sub(0.5).ceil() : lambda).add(FIXED_POINT);
  // Rounding may make a minified lane's lambda zero, so the sign bit marks those lanes.
  (key.minFilter === key.magFilter ? fixed : fixed.or(lambda.gt(0).shl(31))).store(sample, PLAN.lambda);
  if (!taps) return;
  storeVectors(sample, PLAN.tapAxis, taps.axis);
  taps.count.store(sample, PLAN.tapCount);
}

/** Reads what `writePlan` left in a SAMPLE record. */
export class Plan {
  constructor(
    private readonly key: FilterKey,
    private readonly sample: I32,
  ) {}

  location(lastLayer: F32x4): Location {
    const { key, sample } = this;
    if (key.dimension === 'cube')
      return { coordinates: loadVectors(sample, PLAN.faceCoordinates, 2), layer: I32x4.load(sample, PLAN.face).keep() };
    const coordinates = coordinatesOf(key, sample);
    if (key.dimension !== '2d-array') return { coordinates };
    const layer = F32x4.load(sample, SAMPLE.coordinates + 32)
      .add(0.5)
      .clamp(0, lastLayer);
    return { coordinates, layer: layer.floor().round().keep() };
  }

  /** This is known only if the minification and magnification filters differ. */
  get isMinified(): I32x4 {
    return I32x4.load(this.sample, PLAN.lambda).shr(31);
  }

  get lambda(): F32x4 {
    return F32x4.load(this.sample, PLAN.lambda).abs().sub(FIXED_POINT);
  }

  /** The whole part of the first lane's lambda. */
  get level(): I32 {
    return I32.loadByte(this.sample, PLAN.lambda + 1);
  }

  /** The fractional part of that lambda, in 256ths. */
  get fraction(): I32 {
    return I32.loadByte(this.sample, PLAN.lambda);
  }

  taps(): Taps {
    return { count: F32x4.load(this.sample, PLAN.tapCount).keep(), axis: loadVectors(this.sample, PLAN.tapAxis, 2) };
  }
}
