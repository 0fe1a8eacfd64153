import { COMMANDS, type Command } from '../../protocol/commands.ts';
import { accumHandlers } from './accum.ts';
import { arrayHandlers } from './arrays.ts';
import { attributeHandlers, clientAttributeHandlers } from './attributes.ts';
import { beginEndHandlers } from './begin-end.ts';
import { bufferHandlers } from './buffers.ts';
import { clearHandlers } from './clear.ts';
import type { Context } from './context.ts';
import { enableHandlers } from './enable.ts';
import { evaluatorHandlers } from './evaluators.ts';
import { fragmentHandlers } from './fragment.ts';
import { queryHandlers } from './get.ts';
import type { Handlers } from './handler.ts';
import { lightingHandlers } from './lighting.ts';
import { listHandlers } from './lists.ts';
import { pixelModeHandlers } from './pixel-modes.ts';
import { bitmapHandlers, pixelRectangleHandlers } from './pixel-rectangles.ts';
import { pixelStoreHandlers } from './pixel-store.ts';
import { rasterPositionHandlers } from './raster-position.ts';
import { rasterizationHandlers } from './rasterization.ts';
import { readHandlers } from './read-pixels.ts';
import { renderModeHandlers } from './render-modes.ts';
import { textureCopyHandlers } from './texture-copies.ts';
import { textureImageHandlers } from './texture-images.ts';
import { textureQueryHandlers } from './texture-queries.ts';
import { textureDeletionHandlers, textureStateHandlers } from './texture-state.ts';
import { transformHandlers, viewportHandlers } from './transform.ts';
import { windowSystemHandlers } from './window-system.ts';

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
