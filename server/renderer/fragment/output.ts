// From a fragment's colour to a buffer's pixel: blending, dithering and the logic operation (sections 4.1.6 to 4.1.8).
import { GL } from '../../../protocol/gl1/constants.ts';
import type { ColorFormat } from '../../../protocol/wire/options.ts';
import { I32x4 } from '../../wasm/vectors.ts';
import { highestLevels } from '../images/formats.ts';
import { Color, ONE } from './color.ts';

/** A constant for each channel, made from that channel's highest level. */
function perChannel(format: ColorFormat, value: (highest: number) => number): Color {
  const [red, green, blue] = highestLevels(format).map((highest) => Math.round(value(highest)));
  return new Color(I32x4.of(red | (blue << 16)).asI16x8, I32x4.of(green).asI16x8);
}

function colorOf(pixels: I32x4, format: ColorFormat): Color {
  const levels = Color.fromBytes(pixels);
  const color =
    format === 'rgb565'
      ? levels.map(
          (level, step) => level.mul(step).min(ONE),
          perChannel(format, (highest) => ONE / highest),
        )
      : levels.map((level) => level.shl(7));
  return (format === 'rgba8' ? color : color.withAlphaOf(Color.of(ONE))).keep();
}

/** `thresholds` has 256ths of a level, in both halves of each lane. */
export function pixelsOf(color: Color, format: ColorFormat, thresholds: () => I32x4): I32x4 {
  if (format !== 'rgb565') return color.toLevels().toBytes();
  const threshold = thresholds().asI16x8.keep();
  const scales = perChannel(format, (highest) => (highest * 256 * 32768) / ONE);
  return color.map((channel, scale) => channel.mulFraction(scale).add(threshold).shrUnsigned(8), scales).toBytes();
}

/** Tables 4.1 and 4.2. Each odd constant from SRC_COLOR on is one minus the one before it. */
function weigh(color: Color, factor: number, source: Color, destination: Color): Color {
  if (factor === GL.ZERO) return Color.of(0);
  if (factor === GL.ONE) return color;
  if (factor === GL.SRC_ALPHA_SATURATE) {
    return color
      .times(source.alpha.map((alpha, room) => alpha.min(room), destination.alpha.complement()))
      .withAlphaOf(color);
  }
  const plain = factor & ~1;
  const side = plain === GL.SRC_COLOR || plain === GL.SRC_ALPHA ? source : destination;
  const weight = plain === GL.SRC_ALPHA || plain === GL.DST_ALPHA ? side.alpha : side;
  return color.times(factor === plain ? weight : weight.complement());
}

export function blend(
  source: Color,
  stored: I32x4,
  format: ColorFormat,
  [sourceFactor, destinationFactor]: readonly number[],
): Color {
  const destination = colorOf(stored, format);
  if (sourceFactor === GL.SRC_ALPHA && destinationFactor === GL.ONE_MINUS_SRC_ALPHA)
    return destination.mix(source, source.alpha);
  const [mine, theirs] = [
    weigh(source, sourceFactor, source, destination),
    weigh(destination, destinationFactor, source, destination),
  ];
  return mine.map((a, b) => a.addSaturated(b).min(ONE), theirs);
}

/** Table 4.3. The low four bits of an operation's constant are its truth table. */
export function logicOp(op: number, incoming: I32x4, stored: I32x4): I32x4 {
  const source = incoming.keep();
  const cases = [source.and(stored), source.andNot(stored), stored.andNot(source), source.or(stored).not()];
  return cases.filter((_, bit) => op & (1 << bit)).reduce((all, bits) => all.or(bits), I32x4.of(0));
}
