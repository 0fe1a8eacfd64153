import { GL } from '../../../protocol/gl1/constants.ts';
import { DRAW } from '../binning/records.ts';
import { finiteFloat, floatBits, NO_DITHER } from '../images/formats.ts';
import { colorWords } from './color.ts';
import type { FogState, FragmentState } from './fragment-state.ts';

/** The equations of section 3.9 as a bias and a scale. EXP2 squares the scaled distance. */
function fogFactors({ mode, density, start, end }: FogState): [number, number] {
  if (mode === GL.EXP) return [0, -density * Math.LOG2E];
  if (mode === GL.EXP2) return [0, density * Math.sqrt(Math.LOG2E)];
  const scale = end === start ? 1 : 1 / (finiteFloat(end) - finiteFloat(start));
  return [finiteFloat(end) * scale, -scale];
}

/** The words of a DRAW record. */
export function drawRecord(state: FragmentState): number[] {
  const words = new Array<number>(DRAW.size / 4).fill(0);
  const put = (field: keyof typeof DRAW, ...values: number[]): void => {
    for (let i = 0; i < values.length; i++) words[DRAW[field] / 4 + i] = values[i] | 0;
  };
  const { depth, stencil, alphaTest, fog, texture, lineStipple, polygonOffset, polygonStipple, ditherThresholds } =
    state;
  put('colorPlanes', ...state.colorPlanes.map((plane) => plane.address));
  put('writeMask', state.writeMask);
  put('highestDepth', floatBits(state.highestDepth));
  put('lineWidth', state.lineWidth);
  if (depth) put('depthPlane', depth.plane.address);
  if (stencil) {
    put('stencilPlane', stencil.plane.address);
    put('stencilRef', stencil.ref, stencil.valueMask, stencil.writeMask, stencil.highest);
  }
  if (alphaTest) put('alphaRef', Math.round(alphaTest.ref * 255));
  if (polygonOffset) put('offsetFactor', floatBits(finiteFloat(polygonOffset.factor)), floatBits(polygonOffset.units));
  if (lineStipple) put('linePattern', lineStipple.pattern, floatBits(lineStipple.repeat));
  if (polygonStipple) put('polygonStipple', ...polygonStipple);
  if (fog) {
    const [bias, scale] = fogFactors(fog).map(finiteFloat);
    put('fogScale', floatBits(scale), floatBits(bias), floatBits(fog.index));
    put('fogColor', ...colorWords(fog.color));
  }
  if (texture) {
    put('envColor', ...colorWords(texture.envColor));
    put('levels', texture.levels, texture.lastLevel);
  }
  if (state.format === 'rgb565') {
    const threshold = (i: number): number => (ditherThresholds?.[(i >> 3) * 4 + (i & 3)] ?? NO_DITHER) * 256;
    put('thresholds', ...Array.from({ length: 32 }, (_, i) => threshold(i) * 0x10001));
  }
  return words;
}
