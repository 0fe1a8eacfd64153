// Internal formats of textures (section 3.8). Every component is stored in eight bits.
import { type ConstantName, GL } from '../../../../protocol/gl/constants.ts';
import { clamp } from '../../../base/numbers.ts';

const SIZED: Partial<Record<ConstantName, ConstantName[]>> = {
  ALPHA: ['ALPHA4', 'ALPHA8', 'ALPHA12', 'ALPHA16'],
  LUMINANCE: ['LUMINANCE4', 'LUMINANCE8', 'LUMINANCE12', 'LUMINANCE16'],
  LUMINANCE_ALPHA: [
    'LUMINANCE4_ALPHA4',
    'LUMINANCE6_ALPHA2',
    'LUMINANCE8_ALPHA8',
    'LUMINANCE12_ALPHA4',
    'LUMINANCE12_ALPHA12',
    'LUMINANCE16_ALPHA16',
  ],
  INTENSITY: ['INTENSITY4', 'INTENSITY8', 'INTENSITY12', 'INTENSITY16'],
  RGB: ['R3_G3_B2', 'RGB4', 'RGB5', 'RGB8', 'RGB10', 'RGB12', 'RGB16'],
  RGBA: ['RGBA2', 'RGBA4', 'RGB5_A1', 'RGBA8', 'RGB10_A2', 'RGBA12', 'RGBA16'],
};

/** The base format of each internal format. The numbers 1 to 4 are those of OpenGL 1.0. */
export const BASE_FORMATS = new Map<number, number>(
  [GL.LUMINANCE, GL.LUMINANCE_ALPHA, GL.RGB, GL.RGBA].map((base, i) => [i + 1, base]),
);
for (const [base, sized] of Object.entries(SIZED) as [ConstantName, ConstantName[]][]) {
  for (const name of [base, ...sized]) BASE_FORMATS.set(GL[name], GL[base]);
}

const OPAQUE = 0xff << 24;

/**
 * Turns RGBA words into the texels of a base format. Luminance and intensity are taken from red. Missing colours become
 * black, and a missing alpha opaque.
 */
export function toTexels(words: Int32Array, baseFormat: number): void {
  if (baseFormat === GL.RGBA) return;
  const spread =
    baseFormat === GL.INTENSITY
      ? 0x01010101
      : baseFormat === GL.LUMINANCE || baseFormat === GL.LUMINANCE_ALPHA
        ? 0x010101
        : 0;
  const kept =
    baseFormat === GL.RGB ? ~OPAQUE : baseFormat === GL.ALPHA || baseFormat === GL.LUMINANCE_ALPHA ? OPAQUE : 0;
  const added = baseFormat === GL.RGB || baseFormat === GL.LUMINANCE ? OPAQUE : 0;
  for (let i = 0; i < words.length; i++) words[i] = Math.imul(words[i] & 0xff, spread) | (words[i] & kept) | added;
}

/** Colour groups as RGBA words. */
export function toWords(groups: ArrayLike<number>, words: Int32Array): void {
  const byte = (at: number): number => Math.round(clamp(groups[at]) * 255);
  for (let i = 0; i < words.length; i++)
    words[i] = byte(4 * i) | (byte(4 * i + 1) << 8) | (byte(4 * i + 2) << 16) | (byte(4 * i + 3) << 24);
}
