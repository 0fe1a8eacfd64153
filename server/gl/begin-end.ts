// The Begin/End paradigm (section 2.6).
import { GL } from '../../protocol/constants.ts';
import { invalidEnum, invalidOperation } from './errors.ts';
import type { Handlers } from './handler.ts';

export const beginEndHandlers = {
  begin(context, mode) {
    if (mode > GL.POLYGON) throw invalidEnum('primitive', mode);
    context.primitive = mode;
  },

  end(context) {
    if (context.primitive === undefined) throw invalidOperation('there is no begin to end');
    context.primitive = undefined;
  },
} satisfies Handlers;
