// Decodes the blocks of S3TC and RGTC (EXT_texture_compression_s3tc and EXT_texture_compression_rgtc).
import type { Format } from '../../../../webgl/formats.ts';

export const BLOCK_SIDE = 4;
const TEXELS = BLOCK_SIDE * BLOCK_SIDE;

/** Decodes one block to four values for each texel, row by row. The channels that the format lacks are left alone. */
export type BlockDecoder = (view: DataView, at: number, values: Float64Array) => void;

const palette = new Float64Array(16);

/** An end of a block's range is widened to a byte by repeating its high bits, as graphics cards do. */
function setEndpoint(entry: number, color: number): void {
  const [red, green, blue] = [color >> 11, (color >> 5) & 63, color & 31];
  palette[4 * entry] = ((red << 3) | (red >> 2)) / 255;
  palette[4 * entry + 1] = ((green << 2) | (green >> 4)) / 255;
  palette[4 * entry + 2] = ((blue << 3) | (blue >> 2)) / 255;
}

/** Only DXT1 has the mode with three colours and transparent black. */
function decodeColors(view: DataView, at: number, values: Float64Array, isDxt1: boolean): void {
  const [first, second] = [view.getUint16(at, true), view.getUint16(at + 2, true)];
  const hasBlack = isDxt1 && first <= second;
  setEndpoint(0, first);
  setEndpoint(1, second);
  for (let channel = 0; channel < 3; channel++) {
    const [a, b] = [palette[channel], palette[4 + channel]];
    palette[8 + channel] = hasBlack ? (a + b) / 2 : (2 * a + b) / 3;
    palette[12 + channel] = hasBlack ? 0 : (a + 2 * b) / 3;
  }
  const codes = view.getUint32(at + 4, true);
  for (let i = 0; i < TEXELS; i++) {
    const code = (codes >>> (2 * i)) & 3;
    for (let channel = 0; channel < 3; channel++) values[4 * i + channel] = palette[4 * code + channel];
    values[4 * i + 3] = hasBlack && code === 3 ? 0 : 1;
  }
}

/** Decodes one channel that is stored as two end values and three bits for each texel. */
function decodeRamp(view: DataView, at: number, values: Float64Array, channel: number, isSigned: boolean): void {
  const first = isSigned ? view.getInt8(at) : view.getUint8(at);
  const second = isSigned ? view.getInt8(at + 1) : view.getUint8(at + 1);
  const highest = isSigned ? 127 : 255;
  const steps = first > second ? 7 : 5;
  palette[0] = Math.max(first / highest, -1);
  palette[1] = Math.max(second / highest, -1);
  palette[6] = isSigned ? -1 : 0;
  palette[7] = 1;
  for (let step = 1; step < steps; step++)
    palette[1 + step] = ((steps - step) * palette[0] + step * palette[1]) / steps;
  const [low, high] = [view.getUint32(at + 2, true), view.getUint32(at + 4, true) >>> 8];
  for (let i = 0; i < TEXELS; i++) values[4 * i + channel] = palette[((i < 8 ? low : high) >>> (3 * (i & 7))) & 7];
}

const decodeDxt3: BlockDecoder = (view, at, values) => {
  decodeColors(view, at + 8, values, false);
  for (let i = 0; i < TEXELS; i++) values[4 * i + 3] = ((view.getUint8(at + (i >> 1)) >> (4 * (i & 1))) & 15) / 15;
};

const decodeDxt5: BlockDecoder = (view, at, values) => {
  decodeColors(view, at + 8, values, false);
  decodeRamp(view, at, values, 3, false);
};

export function blockDecoderOf({ name, kind, blockBytes }: Format): BlockDecoder {
  if (name.includes('DXT1')) return (view, at, values) => decodeColors(view, at, values, true);
  if (name.includes('DXT')) return name.includes('DXT3') ? decodeDxt3 : decodeDxt5;
  return (view, at, values) => {
    for (let channel = 0; channel < blockBytes / 8; channel++)
      decodeRamp(view, at + 8 * channel, values, channel, kind === 'snorm');
  };
}
