import type { CommandRow } from './command-row.ts';

const RGBA = 'float red, float green, float blue, float alpha';
const BOX = 'int x, int y, int width, int height';

/** Every command. The client's methods and types, the server's checks and the reference page derive from it. */
// biome-ignore format: one row to a line
export const COMMAND_TABLE = {
  // Vertices
  begin: { opcode: 1, params: 'enum mode', run: true },
  end: { opcode: 2, run: true, insideBegin: true },

  // Whole-framebuffer operations
  clear: { opcode: 10, params: 'uint mask' },
  clearColor: { opcode: 11, params: RGBA },
  clearIndex: { opcode: 12, params: 'float index' },
  clearDepth: { opcode: 13, params: 'double depth' },
  clearStencil: { opcode: 14, params: 'int value' },
  clearAccum: { opcode: 15, params: RGBA },
  colorMask: { opcode: 16, params: 'boolean red, boolean green, boolean blue, boolean alpha' },
  indexMask: { opcode: 17, params: 'uint mask' },
  depthMask: { opcode: 18, params: 'boolean flag' },
  stencilMask: { opcode: 19, params: 'uint mask' },
  drawBuffer: { opcode: 20, params: 'enum buffer' },
  readBuffer: { opcode: 21, params: 'enum buffer' },
  accum: { opcode: 22, params: 'enum op, float value' },

  // Per-fragment operations
  scissor: { opcode: 23, params: BOX },
  alphaFunc: { opcode: 24, params: 'enum func, float ref' },
  stencilFunc: { opcode: 25, params: 'enum func, int ref, uint mask' },
  stencilOp: { opcode: 26, params: 'enum fail, enum zfail, enum zpass' },
  depthFunc: { opcode: 27, params: 'enum func' },
  blendFunc: { opcode: 28, params: 'enum sfactor, enum dfactor' },
  logicOp: { opcode: 29, params: 'enum opcode' },

  // State and queries
  enable: { opcode: 30, params: 'enum cap' },
  disable: { opcode: 31, params: 'enum cap' },
  isEnabled: { opcode: 32, params: 'enum cap', result: 'boolean' },
  get: { opcode: 33, params: 'enum pname, type type', types: 'Boolean Integer Float Double', vector: 'only', result: 'numbers' },
  getError: { opcode: 34, result: 'number' },
  getString: { opcode: 35, params: 'enum name', result: 'string' },
  flush: { opcode: 36, method: '', immediate: true },
  finish: { opcode: 37, result: 'void' },

  // Coordinate transformations
  viewport: { opcode: 50, params: BOX },

  // Pixel rectangles
  pixelStore: { opcode: 38, params: 'enum pname, T param', types: 'f i', clientState: true },
  readPixels: { opcode: 39, params: `${BOX}, enum format, enum type`, result: 'pixels' },

  // Beside GL
  swapBuffers: { opcode: 40, immediate: true },
  frame: { opcode: 41, params: 'string format, int quality, string buffer, boolean alpha', method: 'options options', insideBegin: true, result: 'bytes' },
  resize: { opcode: 42, params: 'int width, int height', immediate: true },
  setPalette: { opcode: 43, params: 'int first, bytes rgb', method: 'int first, bits rgbBytes', immediate: true },
  setWindow: { opcode: 44, params: BOX, method: 'rect rect', immediate: true },
  raise: { opcode: 45, params: 'enum code, string message', insideBegin: true, immediate: true, hidden: true },
} as const satisfies Record<string, CommandRow>;

export type CommandName = keyof typeof COMMAND_TABLE;
