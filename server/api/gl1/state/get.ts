// Querying state (chapter 6) and errors (section 2.5).
import { type ConstantName, GL } from '../../../../protocol/gl/constants.ts';
import { PIXEL_STORE_NAMES } from '../../../../protocol/gl1/pixel-layout.ts';
import { pointerNamed, VERTEX_ARRAYS } from '../../../../protocol/gl1/vertex-arrays.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { enumRange, GlError, lookUp, requireEnum } from '../errors.ts';
import { PIXEL_MAPS } from '../pixels/modes.ts';
import { COMPUTED_FRACTIONS, COMPUTED_STATE } from './computed-variables.ts';
import { convert, type StateValue } from './conversion.ts';
import type { Conversion } from './state-row.ts';
import { STATE_ROWS } from './state-table.ts';

const VARIABLES = new Map<number, { read: (context: Context) => StateValue; conversion?: Conversion }>();
for (const [name, { conversion }] of STATE_ROWS) {
  if (name in GL)
    VARIABLES.set(GL[name as ConstantName], { read: ({ state }) => state[name] as StateValue, conversion });
}
for (const [name, read] of Object.entries(COMPUTED_STATE)) {
  VARIABLES.set(GL[name as ConstantName], {
    read,
    conversion: COMPUTED_FRACTIONS.includes(name) ? 'fraction' : 'plain',
  });
}
for (const [i, { name }] of VERTEX_ARRAYS.entries()) {
  for (const [suffix, field] of [
    ['', 'isEnabled'],
    ['_SIZE', 'size'],
    ['_TYPE', 'type'],
    ['_STRIDE', 'stride'],
  ] as const) {
    if (name + suffix in GL)
      VARIABLES.set(GL[(name + suffix) as ConstantName], { read: ({ state }) => state.arrays[i][field] });
  }
}
for (const [pname, [half, field]] of PIXEL_STORE_NAMES)
  VARIABLES.set(pname, { read: ({ state }) => state[half][field] });

for (const [i, name] of PIXEL_MAPS.entries())
  VARIABLES.set(GL.PIXEL_MAP_I_TO_I_SIZE + i, { read: ({ state }) => state[name].length });

const STRINGS = new Map<number, string>([
  [GL.VENDOR, 'telegl'],
  [GL.RENDERER, 'telegl software rasteriser'],
  [GL.VERSION, '1.1 telegl'],
  [GL.EXTENSIONS, 'GL_EXT_bgra GL_SGIS_texture_edge_clamp GL_ARB_texture_non_power_of_two'],
]);

export const queryHandlers = {
  get(context, pname, type) {
    const { read, conversion } = lookUp('name of a state variable', pname, VARIABLES);
    return convert(read(context), type, conversion);
  },

  getError(context) {
    const { error } = context;
    context.error = GL.NO_ERROR;
    return error;
  },

  /** The client has the pointers, and needs only to know that the call is valid. */
  getPointerv(_, pname) {
    if (pointerNamed(pname) < 0)
      requireEnum('name of a pointer', pname, [GL.FEEDBACK_BUFFER_POINTER, GL.SELECTION_BUFFER_POINTER]);
    return true;
  },

  getString: (_, name) => lookUp('name of a string', name, STRINGS),

  raise(_, code, message) {
    requireEnum('error code', code, enumRange(GL.INVALID_ENUM, 6));
    throw new GlError(code, message);
  },
} satisfies Handlers;
