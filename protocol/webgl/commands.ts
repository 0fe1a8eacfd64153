// The commands of WebGL on the wire. A batch is a flat list of calls, each an opcode and then its arguments. A call
// with the opcode RUN has one argument, a `bin` of little-endian 32-bit words, which holds any number of numeric
// commands. Methods that only ask are not here, since the client answers them.

export const RUN = 0;

/** A command in a run starts with a word that has its opcode in the low byte, and above it how many words follow. */
export const LENGTH_SHIFT = 8;

/** An object travels as the number that the client gave it, and null as 0. `N` stands for an object of any kind. */
export const OBJECT_KINDS = {
  B: 'Buffer',
  F: 'Framebuffer',
  M: 'Sampler',
  P: 'Program',
  Q: 'Query',
  R: 'Renderbuffer',
  S: 'Shader',
  T: 'Texture',
  V: 'VertexArray',
  X: 'TransformFeedback',
} as const;

/**
 * A command's opcode, and a letter for each parameter. A capital is an object, which may be null if `?` follows.
 *
 * | `u` `i` `f` `b` | an unsigned or signed 32-bit integer, a 32-bit float, a boolean (0 or 1 in a run)  |
 * | `p`             | an offset or a size of up to 53 bits; in a run, its low word and then its high one |
 * | `w`             | 32-bit words, which take the rest of a command in a run                            |
 * | `d` `s`         | bytes, and text as UTF-8 bytes; a command that has either never travels in a run   |
 *
 * A command with `>` has an answer, and does not travel in a run either. The parameters are those of the method of the
 * same name, or are described at the command's rule in webgl/rules/.
 */
export const COMMAND_TABLE = {
  // The context and its drawing buffer
  initialize: [1, 'ubbbbb'],
  enableExtension: [2, 's'],
  drawingBufferStorage: [3, 'uii'],
  clearDrawingBuffer: [4, ''],
  present: [5, ''],
  readCanvas: [6, '>'],
  frame: [7, 'sib>'],
  finish: [8, '>'],
  create: [9, 'uu'],
  delete: [10, 'N'],

  // Fixed state
  enable: [11, 'u'],
  disable: [12, 'u'],
  blendColor: [13, 'ffff'],
  blendEquationSeparate: [14, 'uu'],
  blendFuncSeparate: [15, 'uuuu'],
  clearColor: [16, 'ffff'],
  clearDepth: [17, 'f'],
  clearStencil: [18, 'i'],
  colorMask: [19, 'bbbb'],
  cullFace: [20, 'u'],
  depthFunc: [21, 'u'],
  depthMask: [22, 'b'],
  depthRange: [23, 'ff'],
  frontFace: [24, 'u'],
  hint: [25, 'uu'],
  lineWidth: [26, 'f'],
  pixelStorei: [27, 'ui'],
  polygonOffset: [28, 'ff'],
  sampleCoverage: [29, 'fb'],
  scissor: [30, 'iiii'],
  stencilFuncSeparate: [31, 'uuiu'],
  stencilMaskSeparate: [32, 'uu'],
  stencilOpSeparate: [33, 'uuuu'],
  viewport: [34, 'iiii'],

  // Buffers and vertex arrays
  bindBuffer: [35, 'uB?'],
  bindBufferBase: [36, 'uuB?'],
  bindBufferRange: [37, 'uuB?pp'],
  bufferData: [38, 'upud'],
  bufferSubData: [39, 'upd'],
  copyBufferSubData: [40, 'uuppp'],
  getBufferSubData: [41, 'upp>'],
  bindVertexArray: [42, 'V?'],
  enableVertexAttribArray: [43, 'u'],
  disableVertexAttribArray: [44, 'u'],
  vertexAttribPointer: [45, 'uiubip'],
  vertexAttribIPointer: [46, 'uiuip'],
  vertexAttribDivisor: [47, 'uu'],
  vertexAttrib: [48, 'uuw'],

  // Shaders and programs
  shaderSource: [49, 'Ss'],
  compileShader: [50, 'S'],
  attachShader: [51, 'PS'],
  detachShader: [52, 'PS'],
  bindAttribLocation: [53, 'Pus'],
  transformFeedbackVaryings: [54, 'Psu'],
  linkProgram: [55, 'P'],
  useProgram: [56, 'P?'],
  uniformBlockBinding: [57, 'Puu'],
  uniform: [58, 'uuw'],

  // Textures and samplers
  activeTexture: [59, 'u'],
  bindTexture: [60, 'uT?'],
  bindSampler: [61, 'uM?'],
  texParameterf: [62, 'uuf'],
  texParameteri: [63, 'uui'],
  samplerParameterf: [64, 'Muf'],
  samplerParameteri: [65, 'Mui'],
  texStorage: [66, 'uuiuiii'],
  texImage: [67, 'uuiuiiiiuuupd'],
  texSubImage: [68, 'uuiiiiiiiuuupd'],
  compressedTexImage: [69, 'uuiuiiiibipd'],
  compressedTexSubImage: [70, 'uuiiiiiiiubipd'],
  copyTexImage2D: [71, 'uiuiiiii'],
  copyTexSubImage: [72, 'uuiiiiiiii'],
  generateMipmap: [73, 'u'],

  // Framebuffers
  bindFramebuffer: [74, 'uF?'],
  bindRenderbuffer: [75, 'uR?'],
  renderbufferStorageMultisample: [76, 'uiuii'],
  framebufferRenderbuffer: [77, 'uuuR?'],
  framebufferTexture2D: [78, 'uuuT?i'],
  framebufferTextureLayer: [79, 'uuT?ii'],
  drawBuffers: [80, 'w'],
  readBuffer: [81, 'u'],
  clear: [82, 'u'],
  clearBuffer: [83, 'uuiw'],
  clearBufferfi: [84, 'uifi'],
  blitFramebuffer: [85, 'iiiiiiiiuu'],
  readPixels: [86, 'iiiiuuup>'],
  readPixelsToBuffer: [87, 'iiiiuup'],

  // Drawing, queries and transform feedback
  drawArraysInstanced: [88, 'uiii'],
  drawElementsInstanced: [89, 'uiupi'],
  multiDraw: [90, 'uiw'],
  beginQuery: [91, 'uQ'],
  endQuery: [92, 'u'],
  queryResult: [93, 'Q>'],
  bindTransformFeedback: [94, 'uX?'],
  beginTransformFeedback: [95, 'u'],
  pauseTransformFeedback: [96, ''],
  resumeTransformFeedback: [97, ''],
  endTransformFeedback: [98, ''],
} as const;

export type CommandName = keyof typeof COMMAND_TABLE;

export interface Command {
  readonly name: CommandName;
  readonly opcode: number;
  /** One letter for each parameter, followed by `?` if it may be null. */
  readonly params: readonly string[];
  readonly hasAnswer: boolean;
  readonly fitsRun: boolean;
}

export const paramsOf = (signature: string): string[] => signature.match(/\w\??/g) ?? [];

export const COMMANDS = Object.fromEntries(
  Object.entries(COMMAND_TABLE).map(([name, [opcode, signature]]) => [
    name,
    {
      name,
      opcode,
      params: paramsOf(signature),
      hasAnswer: signature.endsWith('>'),
      fitsRun: !/[ds>]/.test(signature),
    },
  ]),
) as unknown as Readonly<Record<CommandName, Command>>;

/** Where an upload's pixels come from. For a typed array, the origin is the GL type of its elements instead. */
export const ORIGIN = {
  none: 0,
  buffer: 1,
  /** The next three are RGBA bytes from an image of the host, top row first. The command's offset is its width. */
  image: 2,
  premultipliedImage: 3,
  bitmap: 4,
  /** A DataView or another array whose elements have no GL type. */
  otherArray: 5,
  /** This is like `image`, but with 16 bits for each channel. */
  deepImage: 6,
} as const;
