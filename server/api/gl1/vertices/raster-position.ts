// The current raster position (section 2.12).
import { GL } from '../../../../protocol/gl1/constants.ts';
import type { WindowVertex } from '../../../renderer/fixed-function/state.ts';
import { floatBits } from '../../../renderer/images/formats.ts';
import { Pipeline } from '../../../renderer/pipeline.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { texCoordState, vertexState } from '../state/draw-state.ts';
import { inWindow, noteHit } from './render-modes.ts';
import { INPUT } from './vertex-buffer.ts';

/** The raster position as the lower layers take it. */
export function rasterVertex({ state, surface, depthUnits, isIndexMode }: Context): WindowVertex {
  const [x, y, z, w] = state.CURRENT_RASTER_POSITION;
  return {
    position: [x + surface.window.left, y + surface.window.bottom, z * depthUnits, w],
    color: isIndexMode ? [state.CURRENT_RASTER_INDEX, 0, 0, 0] : state.CURRENT_RASTER_COLOR,
    texCoord: state.CURRENT_RASTER_TEXTURE_COORDS,
    distance: state.CURRENT_RASTER_DISTANCE,
  };
}

export const rasterPositionHandlers = {
  rasterPos(context, ...position) {
    const { state, stream } = context;
    const pipeline = Pipeline.of(context.framebuffer);
    pipeline.input.set(stream.current.subarray(0, INPUT.size));
    pipeline.input.set(position.map(floatBits), INPUT.position);
    const vertex = pipeline.locate({ ...vertexState(context), hasFog: true, texCoords: texCoordState(state) });
    state.CURRENT_RASTER_POSITION_VALID = vertex !== undefined;
    if (!vertex) return;
    state.CURRENT_RASTER_POSITION = inWindow(context, vertex);
    state.CURRENT_RASTER_DISTANCE = vertex.distance;
    state.CURRENT_RASTER_TEXTURE_COORDS = vertex.texCoord;
    if (context.isIndexMode) state.CURRENT_RASTER_INDEX = vertex.color[0];
    else state.CURRENT_RASTER_COLOR = vertex.color;
    if (state.RENDER_MODE === GL.SELECT) noteHit(context, [vertex]);
  },
} satisfies Handlers;
