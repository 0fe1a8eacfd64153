// The current raster position (section 2.12).

import { GL } from '../../../../protocol/gl/constants.ts';
import type { Task } from '../../../base/task.ts';
import type { DrawState, FixedUniforms, ShadedVertex } from '../../../renderer/device.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { texGenState, uniformsOf, vertexState } from '../drawing/vertex-state.ts';
import { INPUT } from './collector.ts';
import { inWindow, noteHit } from './render-modes.ts';

/** The raster position as the device takes it. */
export function rasterVertex({ state, drawable, isIndexMode }: Context): ShadedVertex {
  const [x, y, z, w] = state.CURRENT_RASTER_POSITION;
  return {
    position: [x + drawable.window.left, y + drawable.window.bottom, z, w],
    varyings: {
      color: isIndexMode ? [state.CURRENT_RASTER_INDEX, 0, 0, 0] : state.CURRENT_RASTER_COLOR,
      texCoord: state.CURRENT_RASTER_TEXTURE_COORDS,
      fogDistance: [state.CURRENT_RASTER_DISTANCE, 0, 0, 0],
    },
  };
}

/**
 * Transforms a position by drawing a point with every varying and capturing it. Returns undefined if the point is
 * clipped.
 */
function* locate(context: Context, position: readonly number[]): Task<ShadedVertex | undefined> {
  const { device, derived, stream } = context;
  const { raster, fragment, output } = derived.update();
  const captured: ShadedVertex[] = [];
  const state: DrawState<FixedUniforms> = {
    vertex: device.fixedVertexStage({ ...vertexState(context), hasFog: true, texGen: texGenState(context.state) }),
    raster: { ...raster, capture: ({ vertices }) => void captured.push(...vertices) },
    fragment,
    output,
  };
  stream.currentFloats.set(position, INPUT.position);
  yield* device.draw(state, {
    attributes: stream.currentAttributes(),
    first: 0,
    ranges: [{ topology: 'points', before: 0, count: 1, isLast: true }],
    runs: [{ end: 1, uniforms: uniformsOf(context.state) }],
  });
  stream.currentFloats.fill(0, INPUT.position, INPUT.position + 4);
  return captured.find(({ position: window }) => window.every(Number.isFinite));
}

export const rasterPositionHandlers = {
  *rasterPos(context, ...position) {
    const { state } = context;
    const vertex = yield* locate(context, position);
    state.CURRENT_RASTER_POSITION_VALID = vertex !== undefined;
    if (!vertex) return;
    const { color, texCoord, fogDistance } = vertex.varyings;
    state.CURRENT_RASTER_POSITION = inWindow(context, vertex);
    state.CURRENT_RASTER_DISTANCE = Math.abs(fogDistance[0]);
    state.CURRENT_RASTER_TEXTURE_COORDS = texCoord;
    if (context.isIndexMode) state.CURRENT_RASTER_INDEX = color[0];
    else state.CURRENT_RASTER_COLOR = color;
    if (state.RENDER_MODE === GL.SELECT) noteHit(context, [vertex]);
  },
} satisfies Handlers;
