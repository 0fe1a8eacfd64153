// Blending (OpenGL ES 3.0, section 4.1.7).
import type { I32 } from '../../../wasm/scalars.ts';
import { F32x4 } from '../../../wasm/vectors.ts';
import type { BlendFunction, ShaderBlendFactor } from '../../draw-state.ts';
import { FORMATS, type Format } from '../../images/formats.ts';
import { byteLevel, type Channels, type Pixels, pack, packLevels, unpack } from '../../images/pixel-vectors.ts';
import { byteBlender, FULL_LEVEL } from './byte-blending.ts';

export interface BlendFunctions {
  readonly color: BlendFunction;
  readonly alpha: BlendFunction;
}

/** Blends one quad's colours with the pixels of one of its samples. */
export type Blender = (stored: Pixels) => Pixels;

interface Operands {
  readonly source: Channels;
  readonly destination: Channels;
  readonly constant: Channels;
}

const CHANNELS = [0, 1, 2, 3];

const clampedFor = (format: Format, values: Channels): Channels =>
  values.map((value) => (FORMATS[format].numbers === 'float' ? value : value.clamp(0, 1)).keep());

export const usesConstant = ({ color, alpha }: BlendFunctions): boolean =>
  [color.source, color.destination, alpha.source, alpha.destination].some((factor) => factor.includes('constant'));

export const loadBlendConstant = (format: Format, address: I32): Channels =>
  clampedFor(
    format,
    CHANNELS.map((channel) => F32x4.loadSplat(address, 4 * channel)),
  );

/** Table 4.2. */
function factorOf(factor: ShaderBlendFactor, channel: number, operands: Operands): F32x4 {
  const { source, destination, constant } = operands;
  if (factor === 'zero' || factor === 'one') return F32x4.of(Number(factor === 'one'));
  if (factor === 'src-alpha-saturate') return source[3].min(F32x4.of(1).sub(destination[3]));
  const color = factor.includes('src') ? source : factor.includes('dst') ? destination : constant;
  const value = color[factor.endsWith('alpha') ? 3 : channel];
  return factor.startsWith('one-minus') ? F32x4.of(1).sub(value) : value;
}

function weigh(value: F32x4, factor: ShaderBlendFactor, channel: number, operands: Operands): F32x4 {
  if (factor === 'zero') return F32x4.of(0);
  if (factor === 'one' || (factor === 'src-alpha-saturate' && channel === 3)) return value;
  return value.mul(factorOf(factor, channel, operands));
}

/** Table 4.1. The two values may have any scale, as long as it is the same. */
function combine(blend: BlendFunction, incoming: F32x4, stored: F32x4, channel: number, operands: Operands): F32x4 {
  if (blend.equation === 'min') return incoming.min(stored);
  if (blend.equation === 'max') return incoming.max(stored);
  const mine = weigh(incoming, blend.source, channel, operands);
  const theirs = weigh(stored, blend.destination, channel, operands);
  if (blend.equation === 'add') return mine.add(theirs);
  return blend.equation === 'subtract' ? mine.sub(theirs) : theirs.sub(mine);
}

/** Each blend equation can leave the range of a byte at only one end, so only that end is clamped. */
const clampLevel = (level: F32x4, { equation }: BlendFunction): F32x4 =>
  equation === 'add' ? level.min(255) : level.max(0);

/** Whether the blend is a plain sum whose weights are the same for every sample. */
const isPlainSum = ({ equation, source, destination }: BlendFunction): boolean =>
  equation === 'add' &&
  ![source, destination].some((factor) => factor.includes('dst') || factor === 'src-alpha-saturate');

function plainSumBlender(blends: readonly BlendFunction[], source: Channels, constant: Channels): Blender {
  const operands = { source, destination: [], constant };
  const incoming = blends.map((blend, i) => source[i].mul(weigh(F32x4.of(FULL_LEVEL), blend.source, i, operands)));
  const isWhole = blends.every(({ destination }) => destination === 'one');
  return byteBlender(
    incoming,
    isWhole ? undefined : blends.map(({ destination }, i) => factorOf(destination, i, operands)),
  );
}

export function blenderFor(format: Format, functions: BlendFunctions, colors: Channels, constant: Channels): Blender {
  const { storage, isSrgb, channels } = FORMATS[format];
  const source = clampedFor(format, colors);
  const blends = CHANNELS.slice(0, channels).map((channel) => (channel < 3 ? functions.color : functions.alpha));
  const hasLinearBytes = storage === 'bytes' && !isSrgb;
  if (hasLinearBytes && blends.every(isPlainSum)) return plainSumBlender(blends, source, constant);
  return (stored) => {
    const destination = unpack(format, stored);
    const operands = { source, destination, constant };
    if (!hasLinearBytes)
      return pack(
        format,
        blends.map((blend, i) => combine(blend, source[i], destination[i], i, operands)),
      );
    // Blending in levels from 0 to 255 saves scaling the stored bytes down and up again.
    const levels = blends.map((blend, i) =>
      clampLevel(combine(blend, source[i].mul(255), byteLevel(stored[0], i), i, operands), blend),
    );
    return [packLevels(levels).keep()];
  };
}
