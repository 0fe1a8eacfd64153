// From a fragment's colour to a stored pixel: blending, dithering and the logic operation (OpenGL 1.1, sections 4.1.6
// to 4.1.8).
import { I32x4 } from '../../wasm/vectors.ts';
import type { BlendFactor, OutputState } from '../draw-state.ts';
import { FORMATS, type Format } from '../images/formats.ts';
import { Color, ONE } from './color.ts';

/** Returns a constant for each channel, computed from that channel's highest level. */
function perChannel(format: Format, value: (highest: number) => number): Color {
  const [red, green, blue] = FORMATS[format].highest.map((highest) => Math.round(value(highest)));
  return new Color(I32x4.of(red | (blue << 16)).asI16x8, I32x4.of(green).asI16x8);
}

function colorOf(pixels: I32x4, format: Format): Color {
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
export function pixelsOf(color: Color, format: Format, thresholds: () => I32x4): I32x4 {
  if (format !== 'rgb565') return color.toLevels().toBytes();
  const threshold = thresholds().asI16x8.keep();
  const scales = perChannel(format, (highest) => (highest * 256 * 32768) / ONE);
  return color.map((channel, scale) => channel.mulFraction(scale).add(threshold).shrUnsigned(8), scales).toBytes();
}

/** Tables 4.1 and 4.2. */
function weigh(color: Color, factor: BlendFactor, source: Color, destination: Color): Color {
  switch (factor) {
    case 'zero':
      return Color.of(0);
    case 'one':
      return color;
    case 'src-color':
      return color.times(source);
    case 'one-minus-src-color':
      return color.times(source.complement());
    case 'dst-color':
      return color.times(destination);
    case 'one-minus-dst-color':
      return color.times(destination.complement());
    case 'src-alpha':
      return color.times(source.alpha);
    case 'one-minus-src-alpha':
      return color.times(source.alpha.complement());
    case 'dst-alpha':
      return color.times(destination.alpha);
    case 'one-minus-dst-alpha':
      return color.times(destination.alpha.complement());
    case 'src-alpha-saturate':
      return color
        .times(source.alpha.map((alpha, room) => alpha.min(room), destination.alpha.complement()))
        .withAlphaOf(color);
  }
}

export function blend(source: Color, stored: I32x4, format: Format, factors: NonNullable<OutputState['blend']>): Color {
  const destination = colorOf(stored, format);
  if (factors.source === 'src-alpha' && factors.destination === 'one-minus-src-alpha')
    return destination.mix(source, source.alpha);
  const mine = weigh(source, factors.source, source, destination);
  const theirs = weigh(destination, factors.destination, source, destination);
  return mine.map((a, b) => a.addSaturated(b).min(ONE), theirs);
}

/** `op` is a truth table, as OutputState describes it. */
export function logicOp(op: number, incoming: I32x4, stored: I32x4): I32x4 {
  const source = incoming.keep();
  const cases = [source.and(stored), source.andNot(stored), stored.andNot(source), source.or(stored).not()];
  return cases.filter((_, bit) => op & (1 << bit)).reduce((all, bits) => all.or(bits), I32x4.of(0));
}
