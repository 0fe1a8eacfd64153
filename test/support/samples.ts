// For each command that a display list records, calls in which it changes something that `snapshot` sees.
import { readAll } from './pixels.ts';
import { STATE_NAMES } from './state-names.ts';

const RAMP = Array.from({ length: 128 }, (_, i) => (i * 37) % 256);
const MATRIX = [1, 0, 0, 0, 0, 2, 0, 0, 0, 0, 3, 0, 0, 0, 0, 1];
const SQUARE = [-0.5, -0.5, 0, 0.5, -0.5, 0, -0.5, 0.5, 0, 0.5, 0.5, 0];
const point = (...calls) => [['begin', 'POINTS'], ...calls, ['end']];
const WHITE_PATCH = ['rectf', -1, -1, 0, 0];

/** It leaves things for the samples to work on. */
// biome-ignore format: a table
export const PRELUDE = [
  ['clearColor', 0.2, 0.4, 0.6, 1], ['clear', 'COLOR_BUFFER_BIT'], ['clearColor', 0, 0, 0, 0], ['color3f', 1, 0, 0], ['rectf', -1, -1, -0.5, 1], ['color3f', 1, 1, 1],
  ['bindTexture', 'TEXTURE_2D', 1], ['texImage2D', 'TEXTURE_2D', 0, 'RGBA', 2, 2, 0, 'RGBA', 'UNSIGNED_BYTE', null], ['texImage1D', 'TEXTURE_1D', 0, 'RGBA', 2, 0, 'RGBA', 'UNSIGNED_BYTE', null],
  ['map1f', 'MAP1_VERTEX_3', 0, 1, 3, 2, SQUARE], ['map2f', 'MAP2_VERTEX_3', 0, 1, 3, 2, 0, 1, 6, 2, SQUARE], ['enable', 'MAP1_VERTEX_3'], ['enable', 'MAP2_VERTEX_3'],
  ['vertexPointer', 3, 'FLOAT', 0, SQUARE], ['enableClientState', 'VERTEX_ARRAY'], ['newList', 1, 'COMPILE'], WHITE_PATCH, ['endList'],
  ['pushMatrix'], ['translatef', 0.01, 0, 0], ['pushAttrib', 'FOG_BIT'], ['rasterPos2f', 0, 0],
];

/** The commands that act only in another render mode. */
export const MODE_OF = {
  passThrough: 'FEEDBACK',
  initNames: 'SELECT',
  loadName: 'SELECT',
  pushName: 'SELECT',
  popName: 'SELECT',
};

// biome-ignore format: a table
const single = [
  ['color4ub', 1, 2, 3, 4], ['indexi', 5], ['normal3s', 1, 2, 3], ['texCoord3d', 1, 2, 3], ['edgeFlag', false], WHITE_PATCH,
  ['clear', 'COLOR_BUFFER_BIT'], ['clearColor', 1, 0, 0, 0], ['clearIndex', 3], ['clearDepth', 0.5], ['clearStencil', 3], ['clearAccum', 1, 0, 0, 0],
  ['colorMask', 0, 1, 1, 1], ['indexMask', 3], ['depthMask', 0], ['stencilMask', 3], ['drawBuffer', 'NONE'], ['readBuffer', 'LEFT'], ['accum', 'RETURN', 1],
  ['scissor', 1, 2, 3, 4], ['alphaFunc', 'LESS', 0.5], ['stencilFunc', 'LESS', 1, 2], ['stencilOp', 'ZERO', 'INCR', 'DECR'], ['depthFunc', 'EQUAL'], ['blendFunc', 'ZERO', 'ONE'], ['logicOp', 'XOR'],
  ['enable', 'FOG'], ['disable', 'DITHER'], ['hint', 'FOG_HINT', 'NICEST'], ['viewport', 1, 2, 3, 4], ['depthRange', 1, 0], ['matrixMode', 'TEXTURE'],
  ['loadIdentity'], ['loadMatrixf', MATRIX], ['multMatrixd', MATRIX], ['rotatef', 10, 0, 0, 1], ['translated', 1, 2, 3], ['scalef', 1, 2, 3], ['frustum', -1, 1, -1, 1, 1, 2], ['ortho', 0, 1, 0, 1, 0, 1],
  ['pushMatrix'], ['popMatrix'], ['clipPlane', 'CLIP_PLANE0', [1, 2, 3, 4]], ['texGendv', 'S', 'EYE_PLANE', [1, 2, 3, 4]],
  ['lightiv', 'LIGHT0', 'POSITION', [1, 2, 3, 1]], ['lightModelf', 'LIGHT_MODEL_TWO_SIDE', 1], ['materialfv', 'FRONT', 'DIFFUSE', [1, 0, 0, 1]], ['colorMaterial', 'BACK', 'EMISSION'], ['shadeModel', 'FLAT'], ['fogi', 'FOG_END', 4],
  ['pointSize', 2], ['lineWidth', 2], ['lineStipple', 2, 3], ['frontFace', 'CW'], ['cullFace', 'FRONT'], ['polygonMode', 'BACK', 'LINE'], ['polygonOffset', 1, 2], ['polygonStipple', RAMP],
  ['texImage1D', 'TEXTURE_1D', 0, 'RGB', 3, 0, 'RGB', 'UNSIGNED_BYTE', RAMP], ['texImage2D', 'TEXTURE_2D', 0, 'RGB', 3, 3, 1, 'RGB', 'SHORT', RAMP],
  ['texSubImage1D', 'TEXTURE_1D', 0, 1, 1, 'RED', 'FLOAT', [1]], ['texSubImage2D', 'TEXTURE_2D', 0, 1, 1, 1, 1, 'RED', 'FLOAT', [1]],
  ['copyTexImage1D', 'TEXTURE_1D', 0, 'RGB', 2, 2, 4, 0], ['copyTexImage2D', 'TEXTURE_2D', 0, 'RGB', 2, 2, 4, 4, 0], ['copyTexSubImage1D', 'TEXTURE_1D', 0, 1, 2, 2, 1], ['copyTexSubImage2D', 'TEXTURE_2D', 0, 1, 1, 2, 2, 1, 1],
  ['texParameterf', 'TEXTURE_2D', 'TEXTURE_PRIORITY', 0.5], ['texEnvi', 'TEXTURE_ENV', 'TEXTURE_ENV_MODE', 'DECAL'], ['bindTexture', 'TEXTURE_2D', 0], ['prioritizeTextures', 1, [1], [0.25]],
  ['drawArrays', 'TRIANGLES', 1, 3], ['drawElements', 'TRIANGLES', 3, 'UNSIGNED_BYTE', [0, 1, 3]], ['callList', 1], ['callLists', 1, 'SHORT', [1]], ['listBase', 4],
  ['rasterPos3s', 0, 1, 0], ['bitmap', 8, 8, 0, 0, 1, 1, RAMP], ['drawPixels', 4, 4, 'RGBA', 'UNSIGNED_BYTE', RAMP], ['copyPixels', 0, 0, 4, 4, 'COLOR'], ['pixelZoom', 2, 2], ['pixelTransferi', 'INDEX_SHIFT', 1], ['pixelMapusv', 'PIXEL_MAP_I_TO_R', 2, [1, 2]],
  ['map1d', 'MAP1_VERTEX_3', 0, 1, 3, 3, SQUARE], ['map2f', 'MAP2_VERTEX_3', 0, 1, 3, 3, 0, 1, 3, 1, SQUARE], ['mapGrid1f', 3, 0, 1], ['mapGrid2d', 3, 0, 1, 3, 0, 1], ['evalMesh1', 'LINE', 0, 1], ['evalMesh2', 'FILL', 0, 1, 0, 1],
  ['pushAttrib', 'FOG_BIT'], ['popAttrib'], ['passThrough', 7], ['initNames'], ['loadName', 8], ['pushName', 9], ['popName'],
];

const inPoints = [
  ['vertex2s', 0, 0],
  ['arrayElement', 3],
  ['evalCoord1f', 0.7],
  ['evalCoord2dv', [0.5, 0.5]],
  ['evalPoint1', 1],
  ['evalPoint2', 1, 1],
];

export const SAMPLES = [...single.map((call) => [call]), ...inPoints.map((call) => point(call))];

/** All that can be seen of a context. */
export async function snapshot(gl) {
  const [error, ...answers] = await Promise.all([
    gl.getError(),
    ...STATE_NAMES.map((name) => gl.getDoublev(gl[name])),
    readAll(gl),
    gl.getClipPlane(gl.CLIP_PLANE0),
    gl.getTexGendv(gl.S, gl.EYE_PLANE),
    gl.getLightfv(gl.LIGHT0, gl.POSITION),
    gl.getMaterialfv(gl.FRONT, gl.DIFFUSE),
    gl.getPolygonStipple(),
    gl.getTexEnviv(gl.TEXTURE_ENV, gl.TEXTURE_ENV_MODE),
    gl.getTexParameterfv(gl.TEXTURE_2D, gl.TEXTURE_PRIORITY),
    ...[gl.TEXTURE_1D, gl.TEXTURE_2D].map((target) => gl.getTexImage(target, 0, gl.RGBA, gl.UNSIGNED_BYTE)),
    ...[gl.MAP1_VERTEX_3, gl.MAP2_VERTEX_3].map((target) => gl.getMapdv(target, gl.COEFF)),
  ]);
  return { error, answers: answers.map(String) };
}
