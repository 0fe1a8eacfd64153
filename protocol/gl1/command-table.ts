import type { CommandRow } from './command-row.ts';

const RGBA = 'float red, float green, float blue, float alpha';
const XYZ = 'T x, T y, T z';
const PLANES = 'double left, double right, double bottom, double top, double zNear, double zFar';
const IMAGE = 'enum format, enum type, bytes? pixels';
const ARRAYS =
  'array formats, bytes? vertex, bytes? color, bytes? index, bytes? texCoord, bytes? normal, bytes? edgeFlag';
const VERTEX_CALL = { vector: 'too', run: true, insideBegin: true } as const;
const SETTER = { types: 'f i', vector: 'too' } as const;
const GETTER = { types: 'f i', vector: 'only', result: 'numbers' } as const;
const BOX = 'int x, int y, int width, int height';

/** Every command. The client's methods and types, the server's checks and the reference page derive from it. */
// biome-ignore format: one row to a line
export const COMMAND_TABLE = {
  // Vertices
  begin: { opcode: 1, params: 'enum mode', run: true },
  end: { opcode: 2, run: true, insideBegin: true },
  vertex: { opcode: 3, params: `${XYZ}, T w`, sizes: '2 3 4', types: 's i f d', ...VERTEX_CALL },
  color: { opcode: 4, params: 'T red, T green, T blue, T alpha', sizes: '3 4', types: 'b s i f d ub us ui', normalized: true, ...VERTEX_CALL },
  index: { opcode: 5, params: 'T index', types: 's i f d ub', ...VERTEX_CALL },
  normal: { opcode: 6, params: XYZ, sizes: '3', types: 'b s i f d', normalized: true, ...VERTEX_CALL },
  texCoord: { opcode: 7, params: 'T s, T t, T r, T q', sizes: '1 2 3 4', types: 's i f d', ...VERTEX_CALL },
  edgeFlag: { opcode: 8, params: 'T flag', ...VERTEX_CALL },
  rect: { opcode: 9, params: 'T x1, T y1, T x2, T y2', types: 's i f d', vector: 'too' },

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
  hint: { opcode: 46, params: 'enum target, enum mode' },
  flush: { opcode: 36, immediate: true },
  finish: { opcode: 37, result: 'void' },

  // Coordinate transformations
  viewport: { opcode: 50, params: BOX },
  depthRange: { opcode: 51, params: 'double zNear, double zFar' },
  matrixMode: { opcode: 52, params: 'enum mode' },
  loadIdentity: { opcode: 53 },
  loadMatrix: { opcode: 54, params: 'array m', types: 'f d' },
  multMatrix: { opcode: 55, params: 'array m', types: 'f d' },
  rotate: { opcode: 56, params: `T angle, ${XYZ}`, types: 'f d' },
  translate: { opcode: 57, params: XYZ, types: 'f d' },
  scale: { opcode: 58, params: XYZ, types: 'f d' },
  frustum: { opcode: 59, params: PLANES },
  ortho: { opcode: 60, params: PLANES },
  pushMatrix: { opcode: 61 },
  popMatrix: { opcode: 62 },
  clipPlane: { opcode: 63, params: 'enum plane, array equation' },
  getClipPlane: { opcode: 64, params: 'enum plane', result: 'numbers' },
  texGen: { opcode: 65, params: 'enum coord, enum pname, values params', ...SETTER, types: 'f i d' },
  getTexGen: { opcode: 66, params: 'enum coord, enum pname, type type', ...GETTER, types: 'f i d' },

  // Lighting and fog
  light: { opcode: 70, params: 'enum light, enum pname, values params', ...SETTER },
  getLight: { opcode: 71, params: 'enum light, enum pname, type type', ...GETTER },
  lightModel: { opcode: 72, params: 'enum pname, values params', ...SETTER },
  material: { opcode: 73, params: 'enum face, enum pname, values params', ...SETTER, insideBegin: true },
  getMaterial: { opcode: 74, params: 'enum face, enum pname, type type', ...GETTER },
  colorMaterial: { opcode: 75, params: 'enum face, enum mode' },
  shadeModel: { opcode: 76, params: 'enum mode' },
  fog: { opcode: 77, params: 'enum pname, values params', ...SETTER },

  // Rasterisation
  pointSize: { opcode: 80, params: 'float size' },
  lineWidth: { opcode: 81, params: 'float width' },
  lineStipple: { opcode: 82, params: 'int factor, uint pattern' },
  frontFace: { opcode: 83, params: 'enum mode' },
  cullFace: { opcode: 84, params: 'enum mode' },
  polygonMode: { opcode: 85, params: 'enum face, enum mode' },
  polygonOffset: { opcode: 86, params: 'float factor, float units' },
  polygonStipple: { opcode: 87, params: 'bytes mask', last: 'bits mask' },
  getPolygonStipple: { opcode: 88, result: 'bytes' },

  // Textures
  texImage1D: { opcode: 90, params: `enum target, int level, int internalformat, int width, int border, ${IMAGE}`, last: 'data? pixels' },
  texImage2D: { opcode: 91, params: `enum target, int level, int internalformat, int width, int height, int border, ${IMAGE}`, last: 'data? pixels' },
  texParameter: { opcode: 92, params: 'enum target, enum pname, values params', ...SETTER },
  getTexParameter: { opcode: 93, params: 'enum target, enum pname, type type', ...GETTER },
  texEnv: { opcode: 94, params: 'enum target, enum pname, values params', ...SETTER },
  getTexEnv: { opcode: 95, params: 'enum target, enum pname, type type', ...GETTER },
  genTextures: { opcode: 96, params: 'int n', result: 'names' },
  deleteTextures: { opcode: 97, params: 'int n, bytes textures', bins: 'uint', last: 'array textures', immediate: true },
  bindTexture: { opcode: 98, params: 'enum target, uint texture' },
  isTexture: { opcode: 99, params: 'uint texture', result: 'boolean' },
  texSubImage1D: { opcode: 100, params: `enum target, int level, int xoffset, int width, ${IMAGE}`, last: 'data? pixels' },
  texSubImage2D: { opcode: 101, params: `enum target, int level, int xoffset, int yoffset, int width, int height, ${IMAGE}`, last: 'data? pixels' },
  copyTexImage1D: { opcode: 102, params: 'enum target, int level, enum internalformat, int x, int y, int width, int border' },
  copyTexImage2D: { opcode: 103, params: `enum target, int level, enum internalformat, ${BOX}, int border` },
  copyTexSubImage1D: { opcode: 104, params: 'enum target, int level, int xoffset, int x, int y, int width' },
  copyTexSubImage2D: { opcode: 105, params: `enum target, int level, int xoffset, int yoffset, ${BOX}` },
  getTexImage: { opcode: 106, params: 'enum target, int level, enum format, enum type', result: 'pixels' },
  getTexLevelParameter: { opcode: 107, params: 'enum target, int level, enum pname, type type', ...GETTER },
  prioritizeTextures: { opcode: 108, params: 'int n, bytes textures, bytes priorities', bins: 'uint float', last: 'array textures, array priorities' },
  areTexturesResident: { opcode: 109, params: 'int n, bytes textures', bins: 'uint', last: 'array textures', result: 'booleans' },

  // Vertex arrays
  vertexPointer: { opcode: 120, params: 'int size, enum type, int stride', last: 'data? pointer', clientState: true },
  colorPointer: { opcode: 121, params: 'int size, enum type, int stride', last: 'data? pointer', clientState: true },
  indexPointer: { opcode: 122, params: 'enum type, int stride', last: 'data? pointer', clientState: true },
  texCoordPointer: { opcode: 123, params: 'int size, enum type, int stride', last: 'data? pointer', clientState: true },
  normalPointer: { opcode: 124, params: 'enum type, int stride', last: 'data? pointer', clientState: true },
  edgeFlagPointer: { opcode: 125, params: 'int stride', last: 'data? pointer', clientState: true },
  enableClientState: { opcode: 126, params: 'enum array', clientState: true },
  disableClientState: { opcode: 127, params: 'enum array', clientState: true },
  drawArrays: { opcode: 128, params: `enum mode, int count, ${ARRAYS}`, method: 'enum mode, int first, int count' },
  drawElements: { opcode: 129, params: `enum mode, int count, enum type, bytes indices, ${ARRAYS}`, method: 'enum mode, int count, enum type, data indices' },
  arrayElement: { method: 'int i', insideBegin: true },
  interleavedArrays: { method: 'enum format, int stride, data? pointer', clientState: true },

  // Display lists
  newList: { opcode: 140, params: 'uint list, enum mode', immediate: true },
  endList: { opcode: 141, immediate: true },
  callList: { opcode: 142, params: 'uint list', insideBegin: true },
  callLists: { opcode: 143, params: 'int n, enum type, bytes lists', last: 'data lists', insideBegin: true },
  listBase: { opcode: 144, params: 'uint base' },
  genLists: { opcode: 145, params: 'int range', result: 'number' },
  deleteLists: { opcode: 146, params: 'uint list, int range', immediate: true },
  isList: { opcode: 147, params: 'uint list', result: 'boolean' },

  // Pixel rectangles
  pixelStore: { opcode: 38, params: 'enum pname, T param', types: 'f i', clientState: true },
  readPixels: { opcode: 39, params: `${BOX}, enum format, enum type`, result: 'pixels' },
  rasterPos: { opcode: 150, params: `${XYZ}, T w`, sizes: '2 3 4', types: 's i f d', vector: 'too' },
  bitmap: { opcode: 151, params: 'int width, int height, float xorig, float yorig, float xmove, float ymove, bytes? bitmap', last: 'bits? bitmap' },
  drawPixels: { opcode: 152, params: `int width, int height, ${IMAGE}`, last: 'data? pixels' },
  copyPixels: { opcode: 153, params: `${BOX}, enum type` },
  pixelZoom: { opcode: 154, params: 'float xfactor, float yfactor' },
  pixelTransfer: { opcode: 155, params: 'enum pname, T param', types: 'f i' },
  pixelMap: { opcode: 156, params: 'enum map, int mapsize, type type, bytes values', last: 'array values', types: 'f ui us', vector: 'only' },
  getPixelMap: { opcode: 157, params: 'enum map, type type', ...GETTER, types: 'f ui us' },

  // Evaluators
  map1: { opcode: 160, params: 'enum target, T u1, T u2, int stride, int order, bytes points', bins: 'double', last: 'array points', types: 'f d' },
  map2: { opcode: 161, params: 'enum target, T u1, T u2, int ustride, int uorder, T v1, T v2, int vstride, int vorder, bytes points', bins: 'double', last: 'array points', types: 'f d' },
  getMap: { opcode: 162, params: 'enum target, enum query, type type', ...GETTER, types: 'f i d' },
  mapGrid1: { opcode: 163, params: 'int un, T u1, T u2', types: 'f d' },
  mapGrid2: { opcode: 164, params: 'int un, T u1, T u2, int vn, T v1, T v2', types: 'f d' },
  evalCoord1: { opcode: 165, params: 'T u', types: 'f d', vector: 'too', insideBegin: true },
  evalCoord2: { opcode: 166, params: 'T u, T v', types: 'f d', vector: 'too', insideBegin: true },
  evalPoint1: { opcode: 167, params: 'int i', insideBegin: true },
  evalPoint2: { opcode: 168, params: 'int i, int j', insideBegin: true },
  evalMesh1: { opcode: 169, params: 'enum mode, int i1, int i2' },
  evalMesh2: { opcode: 170, params: 'enum mode, int i1, int i2, int j1, int j2' },

  // Selection and feedback
  renderMode: { opcode: 180, params: 'enum mode', result: 'records' },
  selectBuffer: { opcode: 181, params: 'int size', last: 'Uint32Array buffer', result: 'taken' },
  feedbackBuffer: { opcode: 182, params: 'int size, enum type', last: 'Float32Array buffer', result: 'taken' },
  passThrough: { opcode: 183, params: 'float token' },
  initNames: { opcode: 184 },
  loadName: { opcode: 185, params: 'uint name' },
  pushName: { opcode: 186, params: 'uint name' },
  popName: { opcode: 187 },

  // Attribute stacks
  pushAttrib: { opcode: 190, params: 'uint mask' },
  popAttrib: { opcode: 191 },
  pushClientAttrib: { opcode: 192, params: 'uint mask', clientState: true },
  popClientAttrib: { opcode: 193, clientState: true },
  getPointerv: { opcode: 194, params: 'enum pname', result: 'pointer' },

  // Beside GL
  swapBuffers: { opcode: 40, immediate: true },
  frame: { opcode: 41, params: 'string format, int quality, string buffer, boolean alpha', method: 'options options', insideBegin: true, result: 'bytes' },
  resize: { opcode: 42, params: 'int width, int height', immediate: true },
  setPalette: { opcode: 43, params: 'int first, bytes rgb', last: 'bits rgbBytes', immediate: true },
  setWindow: { opcode: 44, params: BOX, method: 'rect rect', immediate: true },
  raise: { opcode: 45, params: 'enum code, string message', insideBegin: true, immediate: true, hidden: true },
} as const satisfies Record<string, CommandRow>;

export type CommandName = keyof typeof COMMAND_TABLE;
