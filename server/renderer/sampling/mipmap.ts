// Samples one level (OpenGL ES 3.0, section 3.8.10.2). Every coordinate ends in a clamp that also catches NaN, so no
// address lies outside the image and its apron.
import { floatBits } from '../../base/numbers.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import type { Filter } from '../draw-state.ts';
import type { FilterKey } from './shader-key.ts';
import { areBytes, type Texels, texelShift } from './texels.ts';
import { MIPMAP, TEXTURE } from './texture-record.ts';

/** Adding this to a position from -1 to 32766 leaves it in the float's low bits, with eight bits of fraction. */
const FIXED_POINT = 2 ** 15 + 1;
/**
 * Adding this and then subtracting it rounds a weight to twelve bits of fraction. The four products of such weights add
 * up to exactly 1, and none is denormal.
 */
const WEIGHT_ROUNDING = 2 ** 11;

/** A place in a texture. */
export interface Location {
  /** There is one coordinate for each wrap mode. */
  readonly coordinates: readonly F32x4[];
  /** The layer of an array or the face of a cube, which must exist. */
  readonly layer?: I32x4;
}

/** The first of a linear filter's two texels along an axis, and the weight of the second. */
interface Pair {
  readonly first: I32x4;
  readonly weight: F32x4;
}

const mirrored = (coordinate: F32x4): F32x4 => {
  const half = coordinate.mul(0.5).keep();
  const distance = half.sub(half.nearest()).abs().keep();
  return distance.add(distance);
};

export class Mipmap {
  /**
   * The level's MIPMAP record lies `TEXTURE.size` bytes after `address`. So the address of a texture can be passed for
   * its first level.
   */
  constructor(
    private readonly key: FilterKey,
    private readonly texels: Texels,
    private readonly address: I32,
  ) {}

  size(axis: number): F32x4 {
    return F32x4.loadSplat(this.address, TEXTURE.size + MIPMAP.sizes + 4 * axis);
  }

  last(axis: number): F32x4 {
    return F32x4.loadSplat(this.address, TEXTURE.size + MIPMAP.lasts + 4 * axis);
  }

  sample(filter: Filter, { coordinates, layer }: Location): F32x4[] {
    if (filter === 'nearest') {
      const [column, row, slice = layer] = coordinates.map((coordinate, axis) => this.#nearest(coordinate, axis));
      return this.texels.nearest(this.#inLayer(this.#addresses(column, row as I32x4), slice));
    }
    const [x, y] = [0, 1].map((axis) =>
      areBytes(this.key.texel) ? this.#fixedPair(coordinates[axis], axis) : this.#floatPair(coordinates[axis], axis),
    );
    const addresses = this.#addresses(x.first, y.first).keep();
    const pitch = I32.load(this.address, TEXTURE.size + MIPMAP.pitch).keep();
    const filterLayer = (slice: I32x4 | undefined): F32x4[] =>
      this.texels.linear({ addresses: this.#inLayer(addresses, slice), pitch, across: x.weight, up: y.weight });
    if (coordinates.length === 2) return filterLayer(layer);

    // There is no apron between layers, so the indices of both layers are wrapped here.
    const { first, weight } = this.#floatPair(coordinates[2], 2);
    const last = this.last(2).round().keep();
    const next = first.add(1).keep();
    const repeats = this.key.wraps[2] === 'repeat';
    const near = filterLayer(repeats ? first.minUnsigned(last) : first.max(0)).map((value) => value.keep());
    const far = filterLayer(repeats ? next.and(next.le(last)) : next.min(last));
    const rest = F32x4.of(1).sub(weight).keep();
    return near.map((value, channel) => value.mul(rest).add(far[channel].mul(weight)));
  }

  #integer(field: number): I32x4 {
    return I32x4.loadSplat(this.address, TEXTURE.size + field);
  }

  #addresses(column: I32x4, row: I32x4): I32x4 {
    const inRow = column.shl(texelShift(this.key.texel)).add(this.#integer(MIPMAP.origin));
    return row.mul(this.#integer(MIPMAP.pitch)).add(inRow);
  }

  #inLayer(addresses: I32x4, layer: I32x4 | undefined): I32x4 {
    return layer ? addresses.add(layer.mul(this.#integer(MIPMAP.layerBytes))) : addresses;
  }

  /** Repeats or mirrors a coordinate into the range from 0 to 1. */
  #folded(coordinate: F32x4, axis: number): F32x4 {
    const wrap = this.key.wraps[axis];
    if (wrap === 'repeat') return coordinate.sub(coordinate.floor());
    return wrap === 'mirrored-repeat' ? mirrored(coordinate) : coordinate;
  }

  #nearest(coordinate: F32x4, axis: number): I32x4 {
    const wrap = this.key.wraps[axis];
    const offset = this.key.offset?.[axis] ?? 0;
    const size = this.size(axis).keep();
    // Using the texel's centre keeps a coordinate that lies on an edge in the right texel when it is offset or
    // mirrored.
    const centre = coordinate
      .mul(size)
      .floor()
      .add(offset + 0.5)
      .div(size);
    const moved = offset !== 0 || wrap === 'mirrored-repeat' ? centre.keep() : coordinate;
    return this.#folded(moved, axis).mul(size).clamp(0, this.last(axis)).floor().round();
  }

  /**
   * Returns the position in texels from the centre of the first texel. It ranges from -1/2 to half a texel beyond the
   * centre of the last.
   */
  #position(coordinate: F32x4, axis: number): F32x4 {
    const wrap = this.key.wraps[axis];
    const offset = this.key.offset?.[axis] ?? 0;
    const size = this.size(axis).keep();
    const moved = offset === 0 ? coordinate : coordinate.add(F32x4.of(offset).div(size)).keep();
    const scaled = this.#folded(moved, axis).mul(size);
    if (wrap === 'repeat') return F32x4.of(0).max(scaled).sub(0.5);
    return wrap === 'border' ? scaled.clamp(0, size).sub(0.5) : scaled.sub(0.5).clamp(0, this.last(axis));
  }

  #fixedPair(coordinate: F32x4, axis: number): Pair {
    const bits = this.#position(coordinate, axis).add(FIXED_POINT).asI32x4.keep();
    return { first: bits.shr(8).sub(floatBits(FIXED_POINT) >> 8), weight: bits.and(0xff).asF32x4.keep() };
  }

  #floatPair(coordinate: F32x4, axis: number): Pair {
    const wrap = this.key.wraps[axis];
    const position = this.#position(coordinate, axis).keep();
    const first = position.floor().keep();
    // An infinity from the opposite edge would spoil the sum even with a weight of zero, so a clamped coordinate must
    // not read the apron.
    if (wrap === 'clamp-to-edge' || wrap === 'mirrored-repeat') first.set(first.min(this.last(axis).sub(1)));
    return {
      first: first.round().keep(),
      weight: position.sub(first).add(WEIGHT_ROUNDING).sub(WEIGHT_ROUNDING).keep(),
    };
  }
}
