import { GL } from '../../../protocol/gl/constants.ts';
import { COMMAND_TABLE } from '../../../protocol/gl1/command-table.ts';
import type { Api } from '../api.ts';
import { Gl1Batch } from './commands/batch.ts';
import { Context } from './context.ts';
import type { SavedContext } from './saved-context.ts';
import { restoreContext, saveContext } from './saved-context.ts';

const { enable, rect } = COMMAND_TABLE;

/** OpenGL 1.1. */
export const GL1: Api = {
  savedFormat: 1,
  createContext(drawable, desktop) {
    const context = new Context(drawable, desktop);
    return {
      drawable,
      answers: context.answers,
      startBatch: (values, progress) => new Gl1Batch(context, values, progress),
      save: () => saveContext(context),
      restore: (saved) => restoreContext(context, saved as SavedContext),
      close: () => context.close(),
    };
  },
  warmUpCalls: [
    ...[GL.LIGHTING, GL.LIGHT0, GL.DEPTH_TEST].flatMap((capability) => [enable.opcode, capability]),
    ...[rect.opcode, -1, -1, 1, 1],
  ],
};
