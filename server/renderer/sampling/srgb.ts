// From sRGB to linear values (OpenGL ES 3.0, section 3.8.16). The constants minimise the greatest error from that
// curve.
import { F32x4, type I16x8 } from '../../wasm/vectors.ts';

/** What `decodeSrgbShorts` gives for 255. */
export const SRGB_WHITE = 24102;
const SLOPE = 29;
const KNOTS = [10, 48, 132];

/**
 * Decodes eight bytes, one in each lane, to within a third of the step from one byte value to the next. The curve is a
 * quadratic spline: a line, plus the square of the distance beyond each knot. Those squares fit in 16 bits, and their
 * weights are powers of two. That avoids `mulFraction`, which V8 compiles to five instructions.
 */
export function decodeSrgbShorts(bytes: I16x8): I16x8 {
  const encoded = bytes.keep();
  const [first, second, third] = KNOTS.map((knot) => {
    const beyond = encoded.subSaturatedUnsigned(knot).keep();
    return beyond.mul(beyond);
  });
  return first.average(encoded.mul(SLOPE)).average(second.average(third).shrUnsigned(1));
}

/** The coefficients of y^0.4 as a polynomial in sqrt(y) - 1. */
const ROOT = [1, 0.79817333, -0.09992845, -0.03385369, -0.09252351];

/** Decodes whole numbers up to 255, to a relative error of 6e-5. */
export function decodeSrgb(bytes: F32x4): F32x4 {
  const encoded = bytes.keep();
  const base = encoded
    .sub(255)
    .mul(1 / 255 / 1.055)
    .add(1)
    .keep();
  const root = base.sqrt().sub(1).keep();
  const curve = ROOT.map((coefficient) => F32x4.of(coefficient))
    .reduceRight((sum, coefficient) => sum.mul(root).add(coefficient))
    .mul(base.mul(base));
  return curve.where(encoded.gt(0.04045 * 255), encoded.mul(1 / 255 / 12.92));
}
