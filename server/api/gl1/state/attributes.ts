// Saving and restoring state (chapter 6).
import { GL } from '../../../../protocol/gl/constants.ts';
import { MAX_CLIENT_ATTRIB_DEPTH } from '../../../../protocol/gl1/vertex-arrays.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context, SavedAttributes } from '../context.ts';
import { GlError } from '../errors.ts';
import { MAX_ATTRIB_DEPTH } from '../limits.ts';
import { BINDINGS, boundTexture } from '../textures/state.ts';
import { trackColor } from './lighting.ts';
import { STATE_ROWS, type State } from './state-table.ts';

function push<T>(stack: T[], limit: number, saved: T): void {
  if (stack.length === limit) throw new GlError(GL.STACK_OVERFLOW, `the stack has its ${limit} sets of attributes`);
  stack.push(saved);
}

function pop<T>(stack: T[]): T {
  const saved = stack.pop();
  if (!saved) throw new GlError(GL.STACK_UNDERFLOW, 'no attributes were pushed');
  return saved;
}

/** A texture that has been deleted since it was bound leaves the default one bound, as deleting it would have. */
function restoreTextures(context: Context, saved: NonNullable<SavedAttributes['textures']>): void {
  for (const [i, [target, binding]] of [...BINDINGS].entries()) {
    const name = context.state[binding];
    if (name !== 0 && context.textures.named.get(name)?.target !== target) context.state[binding] = 0;
    else {
      const texture = boundTexture(context, target);
      texture.parameters = saved[i] as typeof texture.parameters;
    }
  }
}

export const attributeHandlers = {
  pushAttrib(context, mask) {
    trackColor(context);
    const rows = STATE_ROWS.filter(([, { groups }]) => groups & mask);
    push(context.savedAttributes, MAX_ATTRIB_DEPTH, {
      state: Object.fromEntries(rows.map(([name]) => [name, context.state[name]])),
      current: mask & GL.CURRENT_BIT ? [...context.stream.current] : undefined,
      textures:
        mask & GL.TEXTURE_BIT
          ? [...BINDINGS.keys()].map((target) => boundTexture(context, target).parameters)
          : undefined,
    });
  },

  popAttrib(context) {
    const { state, current, textures } = pop(context.savedAttributes);
    trackColor(context);
    Object.assign(context.state, state);
    if (current) context.stream.current.set(current);
    if (textures) restoreTextures(context, textures);
  },
} satisfies Handlers;

export const clientAttributeHandlers = {
  pushClientAttrib({ state: { pack, unpack, arrays }, savedClientAttributes }, mask) {
    const saved: Partial<State> = {
      ...(mask & GL.CLIENT_PIXEL_STORE_BIT && { pack, unpack }),
      ...(mask & GL.CLIENT_VERTEX_ARRAY_BIT && { arrays }),
    };
    push(savedClientAttributes, MAX_CLIENT_ATTRIB_DEPTH, saved);
  },

  popClientAttrib: ({ state, savedClientAttributes }) => void Object.assign(state, pop(savedClientAttributes)),
} satisfies Handlers;
