import { COMMANDS, type Command } from '../../protocol/commands.ts';
import { accumHandlers } from './accum.ts';
import { beginEndHandlers } from './begin-end.ts';
import { bufferHandlers } from './buffers.ts';
import { clearHandlers } from './clear.ts';
import type { Context } from './context.ts';
import { enableHandlers } from './enable.ts';
import { fragmentHandlers } from './fragment.ts';
import { queryHandlers } from './get.ts';
import type { Handlers } from './handler.ts';
import { pixelStoreHandlers } from './pixel-store.ts';
import { readHandlers } from './read-pixels.ts';
import { transformHandlers } from './transform.ts';
import { windowSystemHandlers } from './window-system.ts';

export interface Operation {
  readonly command: Command;
  readonly handler: (context: Context, ...args: unknown[]) => unknown;
}

const HANDLERS: Handlers = {
  ...accumHandlers,
  ...beginEndHandlers,
  ...bufferHandlers,
  ...clearHandlers,
  ...enableHandlers,
  ...fragmentHandlers,
  ...pixelStoreHandlers,
  ...queryHandlers,
  ...readHandlers,
  ...transformHandlers,
  ...windowSystemHandlers,
};

/** By opcode. */
export const OPERATIONS = new Map<unknown, Operation>();
for (const command of COMMANDS) {
  const handler = HANDLERS[command.name] as Operation['handler'] | undefined;
  if (handler) OPERATIONS.set(command.opcode, { command, handler });
}
