import type { CommandName } from '../../../../protocol/gl1/command-table.ts';
import { COMMANDS, type Command } from '../../../../protocol/gl1/commands.ts';
import { fitsRun } from '../../../../protocol/gl1/runs.ts';
import type { Context } from '../context.ts';
import { STALE } from '../drawing/stale.ts';
import { accumHandlers } from '../framebuffer/accum.ts';
import { bufferHandlers } from '../framebuffer/buffers.ts';
import { clearHandlers } from '../framebuffer/clear.ts';
import { windowSystemHandlers } from '../framebuffer/window-system.ts';
import { listHandlers } from '../lists/lists.ts';
import { pixelModeHandlers } from '../pixels/modes.ts';
import { readHandlers } from '../pixels/read.ts';
import { pixelRectangleHandlers } from '../pixels/rectangles.ts';
import { pixelStoreHandlers } from '../pixels/storage.ts';
import { attributeHandlers, clientAttributeHandlers } from '../state/attributes.ts';
import { enableHandlers } from '../state/enable.ts';
import { fragmentHandlers } from '../state/fragment.ts';
import { queryHandlers } from '../state/get.ts';
import { lightingHandlers } from '../state/lighting.ts';
import { rasterizationHandlers } from '../state/rasterization.ts';
import { matrixHandlers, texGenHandlers, viewVolumeHandlers } from '../state/transform.ts';
import { textureCopyHandlers } from '../textures/copies.ts';
import { textureImageHandlers } from '../textures/images.ts';
import { textureQueryHandlers } from '../textures/queries.ts';
import { textureDeletionHandlers, textureStateHandlers } from '../textures/state.ts';
import { arrayDrawHandlers, arrayHandlers } from '../vertices/arrays.ts';
import { beginEndHandlers } from '../vertices/begin-end.ts';
import { evaluatorHandlers } from '../vertices/evaluators.ts';
import { rasterPositionHandlers } from '../vertices/raster-position.ts';
import { renderModeHandlers } from '../vertices/render-modes.ts';
import type { Handlers } from './handler.ts';

/** What a command means for drawing. */
interface Effects {
  /**
   * The bits of STALE for the parts that the command may change. A handler may instead set them itself, when something
   * really has changed.
   */
  readonly stale?: number;
  /**
   * Whether waiting vertices must be drawn before the command runs. That is so if it draws, or reads or writes pixels
   * or texels.
   */
  readonly flushes?: boolean;
}

export interface Operation extends Required<Effects> {
  readonly command: Command;
  readonly handler: (context: Context, ...args: readonly unknown[]) => unknown;
  readonly fitsRun: boolean;
  /** Whether it is an error between Begin and End. */
  readonly needsEnd: boolean;
}

const TOPICS: [Handlers, Effects][] = [
  [arrayHandlers, {}],
  [beginEndHandlers, {}],
  [clientAttributeHandlers, {}],
  [enableHandlers, {}],
  [evaluatorHandlers, {}],
  [listHandlers, {}],
  [pixelModeHandlers, {}],
  [pixelStoreHandlers, {}],
  [queryHandlers, {}],
  [matrixHandlers, { stale: STALE.uniforms }],
  [texGenHandlers, { stale: STALE.vertex }],
  [lightingHandlers, { stale: STALE.vertex | STALE.uniforms }],
  [viewVolumeHandlers, { stale: STALE.raster }],
  [rasterizationHandlers, { stale: STALE.raster }],
  [textureStateHandlers, { stale: STALE.fragment }],
  [fragmentHandlers, { stale: STALE.output }],
  [bufferHandlers, { stale: STALE.output }],
  [attributeHandlers, { stale: STALE.all }],
  [accumHandlers, { flushes: true }],
  [arrayDrawHandlers, { flushes: true }],
  [clearHandlers, {}],
  [pixelRectangleHandlers, { flushes: true }],
  [rasterPositionHandlers, { flushes: true }],
  [readHandlers, { flushes: true }],
  [renderModeHandlers, { flushes: true }],
  [textureQueryHandlers, {}],
  [textureCopyHandlers, { flushes: true, stale: STALE.fragment }],
  [textureDeletionHandlers, { flushes: true, stale: STALE.fragment }],
  [textureImageHandlers, { flushes: true, stale: STALE.fragment }],
  [windowSystemHandlers, { flushes: true, stale: STALE.raster | STALE.output }],
];

/** The commands whose effects differ from those of the rest of their topic. */
const EXCEPTIONS: Partial<Record<CommandName, Effects>> = {
  alphaFunc: { stale: STALE.fragment },
  clear: { flushes: true },
  fog: { stale: STALE.fragment },
  material: { stale: STALE.uniforms },
  pushAttrib: {},
  renderMode: { flushes: true, stale: STALE.all },
  scissor: { stale: STALE.raster },
  shadeModel: { stale: STALE.fragment },
  // These handlers mark what is stale themselves, and only if something has changed.
  bindTexture: {},
  blendFunc: {},
  cullFace: {},
  depthFunc: {},
  frontFace: {},
  lineWidth: {},
  pointSize: {},
};

function operationOf(command: Command): Operation | undefined {
  const [handlers, effects] = TOPICS.find(([each]) => command.name in each) ?? [];
  if (!handlers || !effects) return undefined;
  const { stale = 0, flushes = false } = EXCEPTIONS[command.name] ?? effects;
  const handler = handlers[command.name] as Operation['handler'];
  const needsEnd = !command.insideBegin && !command.row.clientState;
  return { command, handler, stale, flushes, fitsRun: fitsRun(command), needsEnd };
}

/** The operations by opcode. The vertex calls are not here, because they are decoded as runs. */
export const OPERATIONS = Array.from({ length: 256 }, (_, opcode) => {
  const command = COMMANDS.find((each) => each.opcode === opcode);
  return command && operationOf(command);
});
