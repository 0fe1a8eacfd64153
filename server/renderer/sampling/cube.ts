// The faces of a cube (OpenGL ES 3.0, sections 3.8.9 and 3.8.9.1).
import { F32x4, type I32x4 } from '../../wasm/vectors.ts';
import type { Location } from './mipmap.ts';

/**
 * Finds the face that each lane's direction points at. If components are equal, z counts as the major one, and then y.
 */
export class CubeFaces {
  readonly location: Required<Location>;
  readonly #isZ: I32x4;
  readonly #isX: I32x4;
  /** One over the major component. */
  readonly #inverse: F32x4;

  constructor(private readonly direction: readonly F32x4[]) {
    const [x, y, z] = direction;
    const [lengthX, lengthY, lengthZ] = direction.map((component) => component.abs().keep());
    this.#isZ = lengthZ.ge(lengthX.max(lengthY)).keep();
    this.#isX = lengthX.gt(lengthY).andNot(this.#isZ).keep();
    const isSide = this.#isX.or(this.#isZ).keep();
    const major = this.#major(direction).keep();
    this.#inverse = F32x4.of(1).div(major).keep();
    const signed = this.#inverse.mul(0.5).keep();
    const unsigned = signed.abs().keep();
    // Table 3.21. Dividing by the signed major component gives each negative face its opposite sign.
    const s = z.neg().where(this.#isX, x).mul(signed.where(isSide, unsigned));
    const t = y.neg().mul(unsigned).where(isSide, z.mul(signed));
    const axis = this.#isZ.shrUnsigned(31).shl(2).or(isSide.not().shrUnsigned(31).shl(1));
    this.location = {
      coordinates: [s, t].map((coordinate) => coordinate.add(0.5).keep()),
      layer: axis.or(major.asI32x4.shrUnsigned(31)).keep(),
    };
  }

  /** The square of how far s and t move on the face, for a small change of the direction. */
  distanceSquared(change: readonly F32x4[]): F32x4 {
    const growth = this.#major(change).mul(this.#inverse).keep();
    // The major component's term is zero, which leaves those of s and t.
    return change
      .map((each, axis) => each.sub(this.direction[axis].mul(growth)).mul(this.#inverse).keep())
      .map((each) => each.mul(each))
      .reduce((sum, square) => sum.add(square))
      .mul(0.25);
  }

  #major([x, y, z]: readonly F32x4[]): F32x4 {
    return z.where(this.#isZ, x.where(this.#isX, y));
  }
}
