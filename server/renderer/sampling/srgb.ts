// From sRGB to linear values (OpenGL ES 3.0, section 3.8.16). Both polynomials are minimax fits of that curve.
import { F32x4, I16x8 } from '../../wasm/vectors.ts';

/** What `decodeSrgbShorts` gives for 255. */
export const SRGB_WHITE = 31340;
/** The curve divided by its argument is constant up to the knee, and a cubic of the distance from it beyond. */
const KNEE = 1931;
const CUBIC = [2489, 16638, 21858, -7066];

/** Decodes eight bytes, one to a lane, to within a third of the step from one to the next. */
export function decodeSrgbShorts(bytes: I16x8): I16x8 {
  const encoded = bytes.shl(7).keep();
  const beyond = encoded.subSaturatedUnsigned(KNEE).keep();
  return CUBIC.map((coefficient) => I16x8.of(coefficient))
    .reduceRight((sum, coefficient) => sum.mulFraction(beyond).add(coefficient))
    .mulFraction(encoded);
}

/** y^0.4 as a polynomial of sqrt(y) - 1. */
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
