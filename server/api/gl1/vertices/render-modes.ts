// Selection and feedback (sections 5.2 and 5.3).
import { GL } from '../../../../protocol/gl/constants.ts';
import { bytesOf } from '../../../../protocol/gl/elements.ts';
import { enumName } from '../../../../protocol/gl/names.ts';
import type { Records } from '../../../../protocol/wire/messages.ts';
import { clamp, floatBits } from '../../../base/numbers.ts';
import type { CapturedPrimitive, ShadedVertex } from '../../../renderer/device.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { enumRange, GlError, invalidOperation, requireCount, requireEnum } from '../errors.ts';
import { MAX_NAME_STACK_DEPTH } from '../limits.ts';

/** A vertex's window coordinates, with z from 0 to 1, and its clip w. */
export function inWindow({ drawable }: Context, { position: [x, y, z, w] }: ShadedVertex): number[] {
  return [x - drawable.window.left, y - drawable.window.bottom, z, w];
}

export function noteHit(context: Context, vertices: readonly ShadedVertex[]): void {
  const depths = [...context.state.hit, ...vertices.map((vertex) => clamp(inWindow(context, vertex)[2]))];
  context.state.hit = [Math.min(...depths), Math.max(...depths)];
}

/** Writes a token, and then the vertices as the type of feedback lays them out. */
export function feedBack(context: Context, head: readonly number[], vertices: readonly ShadedVertex[]): void {
  const type = context.state.FEEDBACK_BUFFER_TYPE;
  const values = vertices.flatMap((vertex) => [
    ...inWindow(context, vertex).slice(0, type === GL.GL_2D ? 2 : type === GL.GL_4D_COLOR_TEXTURE ? 4 : 3),
    ...vertex.varyings.color.slice(0, type < GL.GL_3D_COLOR ? 0 : context.isIndexMode ? 1 : 4),
    ...(type < GL.GL_3D_COLOR_TEXTURE ? [] : vertex.varyings.texCoord),
  ]);
  context.records.write([...head, ...values].map(floatBits));
}

function tokensOf({ kind, vertices, resetsStipple }: CapturedPrimitive): number[] {
  if (kind === 'triangle') return [GL.POLYGON_TOKEN, vertices.length];
  return [kind === 'point' ? GL.POINT_TOKEN : resetsStipple ? GL.LINE_RESET_TOKEN : GL.LINE_TOKEN];
}

/** Takes a primitive in selection or feedback. */
export function capturePrimitive(context: Context, primitive: CapturedPrimitive): void {
  const { RENDER_MODE, SHADE_MODEL } = context.state;
  if (RENDER_MODE === GL.SELECT) return noteHit(context, primitive.vertices);
  const vertices = primitive.vertices.map(({ position, varyings }) => {
    const { color, backColor = color } = SHADE_MODEL === GL.FLAT ? primitive.provoking : varyings;
    return { position, varyings: { color: primitive.isBack ? backColor : color, texCoord: varyings.texCoord } };
  });
  feedBack(context, tokensOf(primitive), vertices);
}

function recordHit({ state, records }: Context): void {
  if (state.hit.length === 0) return;
  records.write([
    state.nameStack.length,
    ...state.hit.map((depth) => Math.round(depth * 0xffffffff)),
    ...state.nameStack,
  ]);
  state.hit = [];
  state.hitCount++;
}

/** The name stack is touched only in selection. */
function changeNames(context: Context, change: (names: readonly number[]) => readonly number[]): void {
  if (context.state.RENDER_MODE !== GL.SELECT) return;
  const names = change(context.state.nameStack);
  recordHit(context);
  context.state.nameStack = names;
}

function giveBuffer({ state }: Context, mode: number, size: number): void {
  requireCount('the size', size);
  if (state.RENDER_MODE === mode) throw invalidOperation(`the buffer cannot change in ${enumName(mode)} mode`);
  if (!state.bufferedModes.includes(mode)) state.bufferedModes = [...state.bufferedModes, mode];
}

export const renderModeHandlers = {
  renderMode(context, mode): Records {
    const { state, records } = context;
    requireEnum('render mode', mode, enumRange(GL.RENDER, 3));
    if (mode !== GL.RENDER && !state.bufferedModes.includes(mode))
      throw invalidOperation(`${enumName(mode)} mode has not been given a buffer`);
    recordHit(context);
    const left = state.RENDER_MODE;
    const result = records.hasOverflowed ? -1 : left === GL.SELECT ? state.hitCount : records.count;
    context.answers.reserve(4 * Math.min(records.count, records.words.length));
    const values = bytesOf(records.words.slice(0, records.count));
    records.reset(
      mode === GL.RENDER ? 0 : mode === GL.SELECT ? state.SELECTION_BUFFER_SIZE : state.FEEDBACK_BUFFER_SIZE,
    );
    state.RENDER_MODE = mode;
    state.nameStack = [];
    state.hitCount = 0;
    return [result, left, values];
  },

  selectBuffer(context, size) {
    giveBuffer(context, GL.SELECT, size);
    context.state.SELECTION_BUFFER_SIZE = size;
    return true;
  },

  feedbackBuffer(context, size, type) {
    requireEnum('type of feedback', type, enumRange(GL.GL_2D, 5));
    giveBuffer(context, GL.FEEDBACK, size);
    context.state.FEEDBACK_BUFFER_SIZE = size;
    context.state.FEEDBACK_BUFFER_TYPE = type;
    return true;
  },

  passThrough(context, token) {
    if (context.state.RENDER_MODE === GL.FEEDBACK) feedBack(context, [GL.PASS_THROUGH_TOKEN, token], []);
  },

  initNames: (context) => changeNames(context, () => []),

  loadName: (context, name) =>
    changeNames(context, (names) => {
      if (names.length === 0) throw invalidOperation('the name stack is empty');
      return names.with(-1, name);
    }),

  pushName: (context, name) =>
    changeNames(context, (names) => {
      if (names.length === MAX_NAME_STACK_DEPTH)
        throw new GlError(GL.STACK_OVERFLOW, `the stack has its ${names.length} names`);
      return [...names, name];
    }),

  popName: (context) =>
    changeNames(context, (names) => {
      if (names.length === 0) throw new GlError(GL.STACK_UNDERFLOW, 'the name stack is empty');
      return names.slice(0, -1);
    }),
} satisfies Handlers;
