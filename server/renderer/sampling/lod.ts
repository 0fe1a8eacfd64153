// The level of detail (OpenGL ES 3.0, section 3.8.10.1), and the line of an anisotropic filter.
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4 } from '../../wasm/vectors.ts';
import type { CubeFaces } from './cube.ts';
import { SAMPLE } from './requests.ts';
import type { FilterKey } from './shader-key.ts';
import { MIPMAP, TEXTURE } from './texture-record.ts';

/** Squares of lengths are kept within this factor of 1, so that their products are neither infinite nor denormal. */
const LENGTH_LIMIT = 2 ** 60;
/** No sampler takes more taps, whatever its state says. */
const MAX_ANISOTROPY = 16;

/** An anisotropic filter is the mean of `count` taps that are spread evenly along `axis`, which is in s and t. */
export interface Taps {
  readonly count: F32x4;
  readonly axis: readonly F32x4[];
}

export interface Detail {
  /** The level of detail, within the texture's limits. It is never negative, and 0 stands for magnification. */
  readonly lambda: F32x4;
  readonly taps?: Taps;
}

/** What the level of detail is computed from. */
export interface DetailSource {
  readonly texture: I32;
  readonly sample: I32;
  /** The coordinates that vary from pixel to pixel. An array's layer is not among them. */
  readonly coordinates: readonly F32x4[];
  readonly faces: CubeFaces | undefined;
}

/** Whether all four lanes have the same level of detail. */
export const isUniform = ({ lod }: FilterKey): boolean => lod === 'implicit' || lod === 'base';

const limited = (squared: F32x4): F32x4 => squared.clamp(1 / LENGTH_LIMIT, LENGTH_LIMIT).keep();

/**
 * A float's bits are nearly its logarithm. The bits of rho's fourth power give lambda to within 0.022, and exactly at
 * each whole level.
 */
function lambdaOf(rhoSquared: F32x4): F32x4 {
  const squared = limited(rhoSquared);
  return squared
    .mul(squared)
    .asI32x4.toF32x4()
    .mul(2 ** -25)
    .sub(127 / 4);
}

const baseSize = (texture: I32, axis: number): F32x4 =>
  F32x4.loadSplat(texture, TEXTURE.size + MIPMAP.sizes + 4 * axis);

const lengthSquared = (vector: readonly F32x4[]): F32x4 =>
  vector.map((component) => component.mul(component)).reduce((sum, square) => sum.add(square));

/** The commonest case has all four derivatives of s and t in one vector. */
function planarRhoSquared({ texture, coordinates: [s, t] }: DetailSource): F32x4 {
  const sizes = F32x4.load(texture, TEXTURE.size + MIPMAP.sizes).keep();
  const changes = s
    .shuffle(t, 1, 2, 5, 6)
    .sub(s.shuffle(t, 0, 0, 4, 4))
    .mul(sizes.shuffle(sizes, 0, 0, 1, 1))
    .keep();
  const squares = changes.mul(changes).keep();
  const lengths = squares.add(squares.shuffle(squares, 2, 3, 0, 1)).keep();
  // The order of the operands of `max` matters if one is NaN, and all lanes must agree on the level.
  return lengths.spread(0).max(lengths.spread(1));
}

/** The changes of the coordinates for a pixel across, and for one up. */
function derivatives({ lod }: FilterKey, { sample, coordinates }: DetailSource): F32x4[][] {
  if (lod === 'gradient')
    return [SAMPLE.dx, SAMPLE.dy].map((field) =>
      coordinates.map((_, axis) => F32x4.load(sample, field + 16 * axis).keep()),
    );
  return [1, 2].map((lane) => coordinates.map((each) => each.spread(lane).sub(each.spread(0)).keep()));
}

function scaleFactor(key: FilterKey, source: DetailSource): { rhoSquared: F32x4; taps?: Taps } {
  const { texture, coordinates, faces } = source;
  const isOfQuad = key.lod !== 'gradient';
  if (isOfQuad && coordinates.length === 2 && !key.isAnisotropic) return { rhoSquared: planarRhoSquared(source) };
  const [dx, dy] = derivatives(key, source);
  if (faces) {
    const size = baseSize(texture, 0).keep();
    const rhoSquared = faces.distanceSquared(dx).max(faces.distanceSquared(dy)).mul(size.mul(size)).keep();
    return { rhoSquared: isOfQuad ? rhoSquared.spread(0) : rhoSquared };
  }
  const [across, up] = [dx, dy].map((change) => change.map((each, axis) => each.mul(baseSize(texture, axis)).keep()));
  const [acrossSquared, upSquared] = [across, up].map((change) => lengthSquared(change).keep());
  if (!key.isAnisotropic) return { rhoSquared: acrossSquared.max(upSquared) };

  // The pixel covers a parallelogram in the texture. The ratio of anisotropy is its longer side divided by its height.
  const longest = limited(acrossSquared.max(upSquared));
  const area = across[0].mul(up[1]).sub(across[1].mul(up[0])).abs();
  const most = F32x4.loadSplat(texture, TEXTURE.maxAnisotropy).clamp(1, MAX_ANISOTROPY);
  const ratio = longest.div(area).clamp(1, most).keep();
  const isAcross = acrossSquared.ge(upSquared).keep();
  // More taps than texels would add nothing.
  const count = ratio.min(longest.sqrt()).add(0.5).floor().max(1).keep();
  const axis = dx.map((each, i) => each.where(isAcross, dy[i]).and(count.gt(1)).keep());
  return { rhoSquared: longest.div(ratio.mul(ratio)), taps: { count, axis } };
}

export function levelOfDetail(key: FilterKey, source: DetailSource): Detail {
  const { texture, sample } = source;
  const given = F32x4.load(sample, SAMPLE.lod);
  const clamped = (lambda: F32x4): F32x4 =>
    lambda.clamp(F32x4.loadSplat(texture, TEXTURE.minLod), F32x4.loadSplat(texture, TEXTURE.maxLod)).keep();
  if (key.lod === 'lod' || key.lod === 'base') return { lambda: clamped(key.lod === 'lod' ? given : F32x4.of(0)) };
  const { rhoSquared, taps } = scaleFactor(key, source);
  const lambda = lambdaOf(rhoSquared);
  return { lambda: clamped(key.lod === 'bias' ? lambda.add(given) : lambda), taps };
}
