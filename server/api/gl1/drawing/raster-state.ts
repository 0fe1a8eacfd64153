// The device's raster state, from a context's state.

import { GL } from '../../../../protocol/gl/constants.ts';
import { clamp } from '../../../base/numbers.ts';
import type { PolygonMode, PolygonOffset, PrimitiveKind, RasterState } from '../../../renderer/device.ts';
import { MAX_CLIP_PLANES } from '../../../renderer/device.ts';
import type { Context } from '../context.ts';
import { windowOrigin } from '../framebuffer/buffers.ts';
import { MAX_WIDTH, WIDTH_STEP } from '../limits.ts';
import { FACES } from '../state/lighting.ts';
import type { State } from '../state/state-table.ts';
import { numbered } from './vertex-state.ts';

const CLIP_PLANES = numbered('CLIP_PLANE', MAX_CLIP_PLANES);
const POLYGON_MODES: Readonly<Record<number, PolygonMode>> = {
  [GL.POINT]: 'point',
  [GL.LINE]: 'line',
  [GL.FILL]: 'fill',
};

/** Every empty list is this one object, so that comparing two states need not look inside them. */
const NONE: readonly never[] = [];
const orNone = <T>(list: readonly T[]): readonly T[] => (list.length > 0 ? list : NONE);

function polygonMode({ CULL_FACE, CULL_FACE_MODE, POLYGON_MODE }: State, side: number): PolygonMode {
  return CULL_FACE && FACES.get(CULL_FACE_MODE)?.includes(side) ? 'cull' : POLYGON_MODES[POLYGON_MODE[side]];
}

function polygonOffset(state: State): PolygonOffset | undefined {
  const modes: PolygonMode[] = [];
  if (state.POLYGON_OFFSET_POINT) modes.push('point');
  if (state.POLYGON_OFFSET_LINE) modes.push('line');
  if (state.POLYGON_OFFSET_FILL) modes.push('fill');
  return modes.length > 0
    ? { factor: state.POLYGON_OFFSET_FACTOR, units: state.POLYGON_OFFSET_UNITS, modes }
    : undefined;
}

function antialiasedKinds({ POINT_SMOOTH, LINE_SMOOTH, POLYGON_SMOOTH }: State): PrimitiveKind[] {
  const kinds: PrimitiveKind[] = [];
  if (POINT_SMOOTH) kinds.push('point');
  if (LINE_SMOOTH) kinds.push('line');
  if (POLYGON_SMOOTH) kinds.push('triangle');
  return kinds;
}

/** The nearest size that is supported (sections 3.3 and 3.4). */
function supportedWidth(width: number, isSmooth: boolean): number {
  const step = isSmooth ? WIDTH_STEP : 1;
  return clamp(Math.round(width / step) * step, step, MAX_WIDTH);
}

/** `capture` takes the primitives in selection and feedback. */
export function rasterState(context: Context, capture: RasterState['capture']): RasterState {
  const { state } = context;
  return {
    viewport: context.drawable.locate(state.VIEWPORT),
    depthRange: state.DEPTH_RANGE,
    region: context.writable,
    clipPlanes: orNone(state.clipPlanes.filter((_, i) => state[CLIP_PLANES[i]])),
    isFrontCounterClockwise: state.FRONT_FACE === GL.CCW,
    frontMode: polygonMode(state, 0),
    backMode: polygonMode(state, 1),
    polygonOffset: polygonOffset(state),
    pointSize: supportedWidth(state.POINT_SIZE, state.POINT_SMOOTH),
    lineWidth: supportedWidth(state.LINE_WIDTH, state.LINE_SMOOTH),
    antialiased: orNone(antialiasedKinds(state)),
    lineStipple: state.LINE_STIPPLE
      ? { pattern: state.LINE_STIPPLE_PATTERN, repeat: state.LINE_STIPPLE_REPEAT }
      : undefined,
    polygonStipple: state.POLYGON_STIPPLE ? { rows: state.polygonStipple, origin: windowOrigin(context) } : undefined,
    capture: context.isRendering ? undefined : capture,
  };
}
