// Methods that set state or draw, which are commands as they are or with some arguments filled in.
import type { Command } from '../../../protocol/webgl/commands.ts';
import { COMMANDS } from '../../../protocol/webgl/commands.ts';
import { enums, GL } from '../../../protocol/webgl/constants.ts';
import { checkEnum, checkIndex, checkNotNegative, invalidOperation, invalidValue } from '../../../webgl/errors.ts';
import { LIMITS } from '../../../webgl/limits.ts';
import { boundFramebuffer, isColorAttachment, pointsOf } from '../../../webgl/rules/framebuffers.ts';
import type { Client } from '../client.ts';
import { toUint, wordsOf } from '../conversions.ts';
import type { Method, Methods } from './method.ts';
import { commandMethods } from './method.ts';

const { drawArraysInstanced, drawElementsInstanced } = COMMANDS;

/** Makes a method that is another command with some of its arguments filled in. */
const shorthand = (
  signature: string,
  command: Command,
  expand: (...args: number[]) => unknown[],
  way: 'run' | 'set' = 'run',
): Method => [signature, (client, ...args: number[]) => client[way](command, expand(...args))];

const drawing = (signature: string, command: Command): Method => [
  signature,
  (client, ...args: unknown[]) => client.draw(command, args),
];

/** The two methods that give an attribute `size` constant values: one by one, and as a list. */
function constantAttribute(suffix: string, size: number, type: number): Methods {
  const set = (client: Client, index: number, values: ArrayLike<number>): void => {
    if (values.length < size) throw invalidValue(`the list needs ${size} values`);
    const all = [0, 0, 0, 1].map((initial, i) => (i < size ? values[i] : initial));
    client.run(COMMANDS.vertexAttrib, [index, type, wordsOf(all, type)]);
  };
  const letters = (type === GL.FLOAT ? 'f' : 'i').repeat(size);
  return {
    [`vertexAttrib${suffix}`]: [
      `u${letters}`,
      (client, index: number, ...values: number[]) => set(client, index, values),
    ],
    [`vertexAttrib${suffix}v`]: ['ul', set],
  };
}

const clearBuffer = (type: number): Method => [
  'uil/p',
  (client, buffer: number, drawBuffer: number, values: ArrayLike<number>, offset: number) => {
    const given = offset < 0 ? [] : Array.prototype.slice.call(values, offset, offset + 4);
    client.draw(COMMANDS.clearBuffer, [type, buffer, drawBuffer, wordsOf(given, type)]);
  },
];

/** The contents of invalidated buffers are undefined, and WebGL lets them stay as they are. */
function invalidate({ state }: Client, target: number, attachments: unknown[], ...rectangle: number[]): void {
  const framebuffer = boundFramebuffer(state, target);
  checkNotNegative('the size', ...rectangle.slice(2));
  for (const attachment of attachments.map(toUint)) {
    if (framebuffer.name === 0) checkEnum('attachment', attachment, enums('COLOR DEPTH STENCIL'));
    else if (isColorAttachment(attachment) && attachment >= GL.COLOR_ATTACHMENT0 + LIMITS.drawBuffers)
      throw invalidOperation('there is no such colour attachment');
    else pointsOf(state, attachment);
  }
}

export const STATE_METHODS: Methods = {
  ...commandMethods(
    'attachShader bindAttribLocation bindRenderbuffer compileShader detachShader framebufferRenderbuffer framebufferTexture2D generateMipmap hint linkProgram shaderSource texParameterf texParameteri',
  ),
  ...commandMethods(
    'activeTexture bindBuffer bindFramebuffer bindTexture blendColor blendEquationSeparate blendFuncSeparate clearColor clearDepth clearStencil colorMask cullFace depthFunc depthMask depthRange disable disableVertexAttribArray enable enableVertexAttribArray frontFace lineWidth pixelStorei polygonOffset sampleCoverage scissor stencilFuncSeparate stencilMaskSeparate stencilOpSeparate useProgram vertexAttribPointer viewport',
    'set',
  ),
  ...Object.assign({}, ...[1, 2, 3, 4].map((size) => constantAttribute(`${size}f`, size, GL.FLOAT))),
  blendEquation: shorthand('u', COMMANDS.blendEquationSeparate, (mode) => [mode, mode], 'set'),
  blendFunc: shorthand('uu', COMMANDS.blendFuncSeparate, (...factors) => [...factors, ...factors], 'set'),
  stencilFunc: shorthand('uiu', COMMANDS.stencilFuncSeparate, (...args) => [GL.FRONT_AND_BACK, ...args], 'set'),
  stencilMask: shorthand('u', COMMANDS.stencilMaskSeparate, (mask) => [GL.FRONT_AND_BACK, mask], 'set'),
  stencilOp: shorthand('uuu', COMMANDS.stencilOpSeparate, (...args) => [GL.FRONT_AND_BACK, ...args], 'set'),
  renderbufferStorage: shorthand('uuii', COMMANDS.renderbufferStorageMultisample, (target, ...args) => [
    target,
    0,
    ...args,
  ]),
  clear: drawing('u', COMMANDS.clear),
  drawArrays: ['uii', (client, mode, first, count) => client.draw(drawArraysInstanced, [mode, first, count, 1])],
  drawElements: [
    'uiup',
    (client, mode, count, type, offset) => client.draw(drawElementsInstanced, [mode, count, type, offset, 1]),
  ],
  // Until the link is open nobody can see what has been recorded, so this does not open it.
  flush: ['', ({ recorder }) => void (recorder.isOpen && recorder.send())],
  finish: ['', (client) => void (client.recorder.isIdle || client.waitFor(COMMANDS.finish, []))],
  drawingBufferStorage: [
    'uii',
    (client, format: number, width: number, height: number) => {
      if (!client.attributes.alpha) throw invalidOperation('the context has no alpha');
      for (const side of [width, height]) checkIndex('the side', side, client.state.maxSide + 1);
      client.resize(width, height, format);
    },
  ],
};

export const WEBGL2_STATE_METHODS: Methods = {
  ...commandMethods(
    'beginTransformFeedback bindBufferBase bindBufferRange bindTransformFeedback copyBufferSubData endTransformFeedback framebufferTextureLayer pauseTransformFeedback readBuffer renderbufferStorageMultisample resumeTransformFeedback samplerParameterf samplerParameteri uniformBlockBinding',
  ),
  ...commandMethods('bindSampler bindVertexArray vertexAttribDivisor vertexAttribIPointer', 'set'),
  ...constantAttribute('I4i', 4, GL.INT),
  ...constantAttribute('I4ui', 4, GL.UNSIGNED_INT),
  texStorage2D: shorthand('uiuii', COMMANDS.texStorage, (...args) => [2, ...args, 1]),
  texStorage3D: shorthand('uiuiii', COMMANDS.texStorage, (...args) => [3, ...args]),
  clearBufferfv: clearBuffer(GL.FLOAT),
  clearBufferiv: clearBuffer(GL.INT),
  clearBufferuiv: clearBuffer(GL.UNSIGNED_INT),
  clearBufferfi: drawing('uifi', COMMANDS.clearBufferfi),
  drawArraysInstanced: drawing('uiii', drawArraysInstanced),
  drawElementsInstanced: drawing('uiupi', drawElementsInstanced),
  drawRangeElements: [
    'uuuiup',
    (client, mode, start: number, end: number, count, type, offset) => {
      if (end < start) throw invalidValue('the end is before the start');
      client.draw(drawElementsInstanced, [mode, count, type, offset, 1]);
    },
  ],
  drawBuffers: ['q', (client, buffers: number[]) => client.run(COMMANDS.drawBuffers, [wordsOf(buffers)])],
  blitFramebuffer: [
    'iiiiiiiiuu',
    (client, ...args: number[]) => {
      client.prepareToRead();
      client.draw(COMMANDS.blitFramebuffer, args);
    },
  ],
  invalidateFramebuffer: ['uq', invalidate],
  invalidateSubFramebuffer: ['uqiiii', invalidate],
  transformFeedbackVaryings: [
    'Pqu',
    (client, program, names: unknown[], mode) => {
      const lines = names.map((name) => `${`${name}`.replaceAll('\n', ' ')}\n`);
      client.run(COMMANDS.transformFeedbackVaryings, [program, lines.join(''), mode]);
    },
  ],
};
