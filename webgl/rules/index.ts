// The rule of each command. It checks its arguments, changes the state, and returns the backend's task if there is one.
import type { CommandName } from '../../protocol/webgl/commands.ts';
import { COMMANDS } from '../../protocol/webgl/commands.ts';
import type { State } from '../state.ts';
import { BUFFER_RULES } from './buffers.ts';
import { CLEAR_RULES } from './clears.ts';
import { CONTEXT_RULES } from './context.ts';
import { COPY_RULES } from './copies.ts';
import { DRAW_RULES } from './draws.ts';
import { FEEDBACK_RULES } from './feedback.ts';
import { FIXED_STATE_RULES } from './fixed-state.ts';
import { FRAMEBUFFER_RULES } from './framebuffers.ts';
import { LIFETIME_RULES } from './lifetime.ts';
import { PROGRAM_RULES } from './programs.ts';
import { TEXTURE_RULES } from './textures.ts';
import { UNIFORM_RULES } from './uniforms.ts';
import { UPLOAD_RULES } from './uploads.ts';
import { VERTEX_ARRAY_RULES } from './vertex-arrays.ts';

const rules = {
  ...BUFFER_RULES,
  ...CLEAR_RULES,
  ...CONTEXT_RULES,
  ...COPY_RULES,
  ...DRAW_RULES,
  ...FEEDBACK_RULES,
  ...FIXED_STATE_RULES,
  ...FRAMEBUFFER_RULES,
  ...LIFETIME_RULES,
  ...PROGRAM_RULES,
  ...TEXTURE_RULES,
  ...UNIFORM_RULES,
  ...UPLOAD_RULES,
  ...VERTEX_ARRAY_RULES,
} satisfies Record<CommandName, (state: State, ...args: never[]) => unknown>;

export type Rule = (state: State, ...args: unknown[]) => unknown;

/** By opcode. Their arguments must have the types that the command table gives. */
export const RULE_OF: Rule[] = [];
for (const { name, opcode } of Object.values(COMMANDS)) RULE_OF[opcode] = rules[name] as Rule;
