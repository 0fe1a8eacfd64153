import type { Coverage } from '../binning/records.ts';
import type { Surface } from '../device.ts';
import type {
  Comparison,
  OutputState,
  PixelRectangle,
  PrimitiveKind,
  RasterState,
  StencilTest,
} from '../draw-state.ts';
import type { Format } from '../images/formats.ts';

/** What a pixel rectangle gives for each fragment. */
export type RectangleContent = PixelRectangle['content']['kind'];

/**
 * Everything besides its stage that decides a fragment routine's code. State that cannot affect the picture is left
 * out, so that similar states share a routine.
 */
export interface SpanKey {
  readonly kind: PrimitiveKind;
  readonly coverage: Coverage;
  readonly content: RectangleContent | undefined;
  readonly isStippled: boolean;
  readonly hasOffset: boolean;
  /** Whether every attachment has the tiled layout. */
  readonly isTiled: boolean;
  readonly colors: number;
  readonly format: Format | undefined;
  readonly stencil: StencilTest | undefined;
  readonly depthFunc: Comparison | undefined;
  readonly writesDepth: boolean;
  readonly blend: OutputState['blend'];
  readonly logicOp: number | undefined;
}

const COPY = 0b0011;

export function attachmentsOf({ colors, depth, stencil }: OutputState): Surface[] {
  const surfaces = [...colors];
  if (depth) surfaces.push(depth.surface);
  if (stencil) surfaces.push(stencil.surface);
  return surfaces;
}

export function spanKey(
  raster: RasterState,
  output: OutputState,
  kind: PrimitiveKind,
  content?: RectangleContent,
): SpanKey {
  const { colors, depth, stencil, blend, logicOp } = output;
  const isBlended = colors.length > 0 && !(blend?.source === 'one' && blend.destination === 'zero');
  return {
    kind,
    coverage: content ? 'given' : raster.antialiased.includes(kind) ? 'area' : 'centers',
    content,
    isStippled: Boolean(kind === 'line' ? raster.lineStipple : kind === 'triangle' && raster.polygonStipple),
    hasOffset: Boolean(depth && kind === 'triangle' && raster.polygonOffset?.modes.includes('fill')),
    isTiled: attachmentsOf(output).every(({ image }) => !image.isSampled),
    colors: colors.length,
    format: colors.at(0)?.format,
    stencil: stencil?.test,
    depthFunc: depth?.func,
    writesDepth: depth?.isWritten ?? false,
    blend: isBlended ? blend : undefined,
    logicOp: colors.length > 0 && logicOp !== COPY ? logicOp : undefined,
  };
}
