import type { Views } from '../../base/heap.ts';
import { finiteFloat } from '../../base/numbers.ts';
import { layout } from '../../wasm/layout.ts';
import { SUBPIXELS } from '../binning/records.ts';
import type { Surface } from '../device.ts';
import type { OutputState, PrimitiveKind, RasterState } from '../draw-state.ts';
import { FORMATS, roundingThresholds } from '../images/formats.ts';
import type { HeapSurface } from '../images/surface.ts';
import type { HeapQuery } from '../occlusion.ts';
import { depthStepsOf, RESOLVABLE_DEPTH } from '../vertex/viewport.ts';

export const MAX_COLOR_ATTACHMENTS = 8;

/** The raster and output state that a fragment routine reads. Its stage's own record follows. */
export const DRAW = layout({
  /** The addresses of SURFACE records. */
  colors: 4 * MAX_COLOR_ATTACHMENTS,
  depth: 4,
  stencil: 4,
  writeMask: 4,
  depthSteps: 4,
  offsetFactor: 4,
  offsetUnits: 4,
  stencilRef: 4,
  stencilValueMask: 4,
  stencilWriteMask: 4,
  highestStencil: 4,
  /** A point's size or a line's width, in subpixels. */
  width: 4,
  linePattern: 4,
  lineRepeat: 4,
  sampleMask: 4,
  /** The address of an occlusion query's word. */
  occlusion: 4,
  /** Four floats. */
  blendConstant: 16,
  /**
   * The dither thresholds. For each y modulo 4 there are eight words, starting at an x that is a multiple of 4. Both
   * halves of a word hold the threshold, in 256ths of a level.
   */
  thresholds: 128,
  /** For y modulo 32, a bit for each x modulo 32. */
  polygonStipple: 128,
});

export const widthOf = ({ pointSize, lineWidth }: RasterState, kind: PrimitiveKind): number =>
  Math.round((kind === 'point' ? pointSize : lineWidth) * SUBPIXELS);

const addressOf = (surface: Surface): number => (surface as HeapSurface).address;

function writeRaster(views: Views, draw: number, raster: RasterState, kind: PrimitiveKind): void {
  const { polygonOffset, lineStipple, polygonStipple } = raster;
  views.setInt(draw + DRAW.width, widthOf(raster, kind));
  if (polygonOffset) {
    views.setFloat(draw + DRAW.offsetFactor, finiteFloat(polygonOffset.factor));
    views.setFloat(draw + DRAW.offsetUnits, polygonOffset.units * RESOLVABLE_DEPTH);
  }
  if (lineStipple) {
    views.setInt(draw + DRAW.linePattern, lineStipple.pattern);
    views.setFloat(draw + DRAW.lineRepeat, lineStipple.repeat);
  }
  if (!polygonStipple) return;
  const { rows, origin } = polygonStipple;
  for (let y = 0; y < 32; y++) {
    const row = rows[(y - origin.y) & 31];
    views.setInt(draw + DRAW.polygonStipple + 4 * y, (row << origin.x) | (row >>> -origin.x));
  }
}

function writeOutput(views: Views, draw: number, output: OutputState): void {
  const { colors, depth, stencil, shader } = output;
  if (shader) {
    views.setInt(draw + DRAW.sampleMask, shader.sampleMask);
    if (shader.occlusion) views.setInt(draw + DRAW.occlusion, (shader.occlusion as HeapQuery).address);
    if (shader.blend) views.setFloats(draw + DRAW.blendConstant, shader.blend.constant);
  }
  views.setFloat(draw + DRAW.depthSteps, depthStepsOf(output));
  if (depth) views.setInt(draw + DRAW.depth, addressOf(depth.surface));
  if (stencil) {
    views.setInt(draw + DRAW.stencil, addressOf(stencil.surface));
    views.setInt(draw + DRAW.stencilRef, stencil.ref);
    views.setInt(draw + DRAW.stencilValueMask, stencil.valueMask);
    views.setInt(draw + DRAW.stencilWriteMask, stencil.writeMask);
    views.setInt(draw + DRAW.highestStencil, stencil.highest);
  }
  if (colors.length === 0) return;
  const [{ format }] = colors;
  for (let i = 0; i < colors.length; i++) views.setInt(draw + DRAW.colors + 4 * i, addressOf(colors[i]));
  if (shader) return;
  views.setInt(draw + DRAW.writeMask, FORMATS[format].maskBits(output.writeMask));
  if (format !== 'rgb565') return;
  const thresholds = roundingThresholds(format, output.ditherOrigin);
  for (let i = 0; i < 32; i++)
    views.setInt(draw + DRAW.thresholds + 4 * i, thresholds[(i >> 3) * 4 + (i & 3)] * 256 * 0x10001);
}

/** Fields that the state's routine does not read are left as they are. */
export function writeDrawRecord(
  views: Views,
  draw: number,
  raster: RasterState,
  output: OutputState,
  kind: PrimitiveKind,
): void {
  writeRaster(views, draw, raster, kind);
  writeOutput(views, draw, output);
}
