// Coordinate transformations (section 2.10) and clip planes (section 2.11).
import { GL } from '../../../../protocol/gl1/constants.ts';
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
  translation,
  type Vector,
} from '../../../../protocol/gl1/matrix.ts';
import { MAX_CLIP_PLANES } from '../../../renderer/fixed-function/uniforms.ts';
import { clamp } from '../../../renderer/images/formats.ts';
import type { Handlers } from '../commands/handler.ts';
import { GlError, indexIn, invalidValue, lookUp, requireLength, requireSize } from '../errors.ts';
import { MAX_MATRIX_STACK_DEPTH, MAX_VIEWPORT_SIDE } from '../limits.ts';
import { convert } from './conversion.ts';
import { choice, ParameterTable } from './parameters.ts';
import type { State } from './state-table.ts';

const STACKS = new Map<number, 'modelview' | 'projection' | 'textureMatrix'>([
  [GL.MODELVIEW, 'modelview'],
  [GL.PROJECTION, 'projection'],
  [GL.TEXTURE, 'textureMatrix'],
]);

const TEX_GEN = new ParameterTable('parameter of coordinate generation', {
  TEXTURE_GEN_MODE: choice(GL.OBJECT_LINEAR, GL.EYE_LINEAR, GL.SPHERE_MAP),
  OBJECT_PLANE: { count: 4 },
  EYE_PLANE: { count: 4 },
});

export const top = (stack: readonly Matrix[]): Matrix => stack[stack.length - 1];

function changeStack(state: State, change: (stack: readonly Matrix[]) => readonly Matrix[]): void {
  const name = lookUp('matrix mode', state.MATRIX_MODE, STACKS);
  state[name] = change(state[name]);
}

const load = (state: State, matrix: Matrix): void => changeStack(state, (stack) => stack.with(-1, matrix));
const apply = (state: State, matrix: Matrix): void =>
  changeStack(state, (stack) => stack.with(-1, multiply(top(stack), matrix)));

const planeInEyeSpace = (state: State, plane: Vector): Vector =>
  transform(inverseTranspose(top(state.modelview)), plane);

function requireVolume([left, right, bottom, upper, near, far]: number[]): void {
  if (left === right || bottom === upper || near === far)
    throw invalidValue('the view volume has no width, height or depth');
}

export const transformHandlers = {
  matrixMode({ state }, mode) {
    lookUp('matrix mode', mode, STACKS);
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

  rotate: ({ state }, angle, ...axis) => apply(state, rotation(angle, axis)),
  translate: ({ state }, x, y, z) => apply(state, translation(x, y, z)),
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
    changeStack(state, (stack) => {
      if (stack.length === MAX_MATRIX_STACK_DEPTH)
        throw new GlError(GL.STACK_OVERFLOW, `the stack has its ${stack.length} matrices`);
      return [...stack, top(stack)];
    });
  },

  popMatrix({ state }) {
    changeStack(state, (stack) => {
      if (stack.length === 1) throw new GlError(GL.STACK_UNDERFLOW, 'no matrix was pushed');
      return stack.slice(0, -1);
    });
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

/** Apart from the others because it also bounds where polygons are rasterised. */
export const viewportHandlers = {
  viewport({ state }, x, y, width, height) {
    requireSize(width, height);
    state.VIEWPORT = [x, y, Math.min(width, MAX_VIEWPORT_SIDE), Math.min(height, MAX_VIEWPORT_SIDE)];
  },
} satisfies Handlers;
