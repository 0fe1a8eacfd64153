import { COMMANDS, type Command } from '../../../../protocol/gl1/commands.ts';
import type { Context } from '../context.ts';
import { accumHandlers } from '../framebuffer/accum.ts';
import { bufferHandlers } from '../framebuffer/buffers.ts';
import { clearHandlers } from '../framebuffer/clear.ts';
import { windowSystemHandlers } from '../framebuffer/window-system.ts';
import { listHandlers } from '../lists/lists.ts';
import { pixelModeHandlers } from '../pixels/modes.ts';
import { readHandlers } from '../pixels/read.ts';
import { bitmapHandlers, pixelRectangleHandlers } from '../pixels/rectangles.ts';
import { pixelStoreHandlers } from '../pixels/storage.ts';
import { attributeHandlers, clientAttributeHandlers } from '../state/attributes.ts';
import { enableHandlers } from '../state/enable.ts';
import { fragmentHandlers } from '../state/fragment.ts';
import { queryHandlers } from '../state/get.ts';
import { lightingHandlers } from '../state/lighting.ts';
import { rasterizationHandlers } from '../state/rasterization.ts';
import { transformHandlers, viewportHandlers } from '../state/transform.ts';
import { textureCopyHandlers } from '../textures/copies.ts';
import { textureImageHandlers } from '../textures/images.ts';
import { textureQueryHandlers } from '../textures/queries.ts';
import { textureDeletionHandlers, textureStateHandlers } from '../textures/state.ts';
import { arrayHandlers } from '../vertices/arrays.ts';
import { beginEndHandlers } from '../vertices/begin-end.ts';
import { evaluatorHandlers } from '../vertices/evaluators.ts';
import { rasterPositionHandlers } from '../vertices/raster-position.ts';
import { renderModeHandlers } from '../vertices/render-modes.ts';
import type { Handlers } from './handler.ts';

/** How far a command's effects reach. Each includes those before it. */
export const REACH = {
  /** It adds vertices, or touches nothing that drawing reads. */
  nothing: 0,
  /** It may change how vertices are transformed, so those that wait are drawn first. */
  vertices: 1,
  /** It may also change how primitives are rasterised. */
  fragments: 2,
  /** It reads or writes buffers or texels, so all that is queued must reach the framebuffer first. */
  memory: 3,
};

export interface Operation {
  readonly command: Command;
  readonly reach: number;
  readonly handler: (context: Context, ...args: readonly unknown[]) => unknown;
}

const TOPICS: Record<keyof typeof REACH, Handlers[]> = {
  nothing: [
    clientAttributeHandlers,
    evaluatorHandlers,
    pixelModeHandlers,
    arrayHandlers,
    beginEndHandlers,
    listHandlers,
    pixelStoreHandlers,
    queryHandlers,
  ],
  vertices: [bitmapHandlers, rasterPositionHandlers, lightingHandlers, transformHandlers],
  fragments: [
    attributeHandlers,
    renderModeHandlers,
    bufferHandlers,
    enableHandlers,
    fragmentHandlers,
    rasterizationHandlers,
    textureStateHandlers,
    viewportHandlers,
  ],
  memory: [
    pixelRectangleHandlers,
    textureCopyHandlers,
    textureQueryHandlers,
    accumHandlers,
    clearHandlers,
    readHandlers,
    textureDeletionHandlers,
    textureImageHandlers,
    windowSystemHandlers,
  ],
};

/** By opcode. The vertex calls are not here: they are decoded as runs. */
export const OPERATIONS = new Map<unknown, Operation>();
for (const [reach, topics] of Object.entries(TOPICS)) {
  const handlers: Handlers = Object.assign({}, ...topics);
  for (const command of COMMANDS) {
    const handler = handlers[command.name] as Operation['handler'] | undefined;
    if (handler) OPERATIONS.set(command.opcode, { command, handler, reach: REACH[reach as keyof typeof REACH] });
  }
}
