// Coordinate transformations (section 2.10) and clip planes (section 2.11).
import { GL } from '../../../../protocol/gl/constants.ts';
import {
  frustum,
  IDENTITY,
  inverseTranspose,
  type Matrix,
  multiply,
  ortho,
  rotation,
  scaling,
  transform,
  type Vector,
} from '../../../../protocol/gl/matrix.ts';
import { clamp } from '../../../base/numbers.ts';
import { MAX_CLIP_PLANES } from '../../../renderer/device.ts';
import type { Handlers } from '../commands/handler.ts';
import { GlError, indexIn, invalidValue, requireEnum, requireLength, requireSize } from '../errors.ts';
import { MAX_MATRIX_STACK_DEPTH, MAX_VIEWPORT_SIDE } from '../limits.ts';
import { convert } from './conversion.ts';
import { choice, ParameterTable } from './parameters.ts';
import type { State } from './state-table.ts';

const MATRIX_MODES = [GL.MODELVIEW, GL.PROJECTION, GL.TEXTURE];

const TEX_GEN = new ParameterTable('parameter of coordinate generation', {
  TEXTURE_GEN_MODE: choice(GL.OBJECT_LINEAR, GL.EYE_LINEAR, GL.SPHERE_MAP),
  OBJECT_PLANE: { count: 4 },
  EYE_PLANE: { count: 4 },
});

export const top = (stack: readonly Matrix[]): Matrix => stack[stack.length - 1];

/** A stack is changed in place, which is safe because no attribute group saves it. The matrices in it never change. */
function stackOf(state: State): Matrix[] {
  const mode = state.MATRIX_MODE;
  return mode === GL.MODELVIEW ? state.modelview : mode === GL.PROJECTION ? state.projection : state.textureMatrix;
}

function load(state: State, matrix: Matrix): void {
  const stack = stackOf(state);
  stack[stack.length - 1] = matrix;
}

const apply = (state: State, matrix: Matrix): void => load(state, multiply(top(stackOf(state)), matrix));

function translated(m: Matrix, x: number, y: number, z: number): Matrix {
  const moved = m.slice();
  for (let row = 0; row < 4; row++) moved[12 + row] = m[row] * x + m[4 + row] * y + m[8 + row] * z + m[12 + row];
  return moved;
}

const planeInEyeSpace = (state: State, plane: Vector): Vector =>
  transform(inverseTranspose(top(state.modelview)), plane);

function requireVolume([left, right, bottom, upper, near, far]: number[]): void {
  if (left === right || bottom === upper || near === far)
    throw invalidValue('the view volume has no width, height or depth');
}

export const matrixHandlers = {
  matrixMode({ state }, mode) {
    requireEnum('matrix mode', mode, MATRIX_MODES);
    state.MATRIX_MODE = mode;
  },

  loadIdentity: ({ state }) => load(state, IDENTITY),

  loadMatrix({ state }, matrix) {
    requireLength('the matrix', matrix, 16);
    load(state, matrix);
  },

  multMatrix({ state }, matrix) {
    requireLength('the matrix', matrix, 16);
    apply(state, matrix);
  },

  rotate: ({ state }, angle, x, y, z) => apply(state, rotation(angle, [x, y, z])),
  translate: ({ state }, x, y, z) => load(state, translated(top(stackOf(state)), x, y, z)),
  scale: ({ state }, x, y, z) => apply(state, scaling(x, y, z)),

  frustum({ state }, ...planes) {
    requireVolume(planes);
    if (planes[4] <= 0 || planes[5] <= 0) throw invalidValue('zNear and zFar must be positive');
    apply(state, frustum(...planes));
  },

  ortho({ state }, ...planes) {
    requireVolume(planes);
    apply(state, ortho(...planes));
  },

  pushMatrix({ state }) {
    const stack = stackOf(state);
    if (stack.length === MAX_MATRIX_STACK_DEPTH)
      throw new GlError(GL.STACK_OVERFLOW, `the stack has its ${stack.length} matrices`);
    stack.push(top(stack));
  },

  popMatrix({ state }) {
    const stack = stackOf(state);
    if (stack.length === 1) throw new GlError(GL.STACK_UNDERFLOW, 'no matrix was pushed');
    stack.pop();
  },
} satisfies Handlers;

/** These commands change the raster state, and not the uniforms. */
export const viewVolumeHandlers = {
  viewport({ state }, x, y, width, height) {
    requireSize(width, height);
    state.VIEWPORT = [x, y, Math.min(width, MAX_VIEWPORT_SIDE), Math.min(height, MAX_VIEWPORT_SIDE)];
  },

  depthRange({ state }, near, far) {
    state.DEPTH_RANGE = [clamp(near), clamp(far)];
  },

  clipPlane({ state }, plane, equation) {
    const index = indexIn('clip plane', plane, GL.CLIP_PLANE0, MAX_CLIP_PLANES);
    requireLength('the equation', equation, 4);
    state.clipPlanes = state.clipPlanes.with(index, planeInEyeSpace(state, equation));
  },

  getClipPlane: ({ state }, plane) =>
    convert(state.clipPlanes[indexIn('clip plane', plane, GL.CLIP_PLANE0, MAX_CLIP_PLANES)], GL.DOUBLE),
} satisfies Handlers;

export const texGenHandlers = {
  texGen({ state }, coord, pname, params) {
    const index = indexIn('texture coordinate', coord, GL.S, 4);
    const [name, values] = TEX_GEN.read(pname, params);
    if (name === 'TEXTURE_GEN_MODE' && values[0] === GL.SPHERE_MAP && index > 1) {
      throw new GlError(GL.INVALID_ENUM, 'SPHERE_MAP generates only S and T');
    }
    state.texGen = state.texGen.with(index, {
      ...state.texGen[index],
      [name]: name === 'EYE_PLANE' ? planeInEyeSpace(state, values) : values,
    });
  },

  getTexGen: ({ state }, coord, pname, type) =>
    TEX_GEN.query(state.texGen[indexIn('texture coordinate', coord, GL.S, 4)], pname, type),
} satisfies Handlers;
