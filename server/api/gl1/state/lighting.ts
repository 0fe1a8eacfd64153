// The state of lighting (sections 2.13.2 and 2.13.3).
import { GL } from '../../../../protocol/gl1/constants.ts';
import { transform } from '../../../../protocol/gl1/matrix.ts';
import type { MaterialColor } from '../../../renderer/fixed-function/state.ts';
import { MAX_LIGHTS } from '../../../renderer/fixed-function/uniforms.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { indexIn, lookUp } from '../errors.ts';
import { COLOR, NOT_NEGATIVE, ParameterTable, range, SCALAR } from './parameters.ts';
import type { State } from './state-table.ts';
import { top } from './transform.ts';

const LIGHT = new ParameterTable('parameter of a light', {
  AMBIENT: COLOR,
  DIFFUSE: COLOR,
  SPECULAR: COLOR,
  POSITION: { count: 4 },
  SPOT_DIRECTION: { count: 3 },
  SPOT_EXPONENT: range(0, 128),
  SPOT_CUTOFF: range(0, 90, 180),
  CONSTANT_ATTENUATION: NOT_NEGATIVE,
  LINEAR_ATTENUATION: NOT_NEGATIVE,
  QUADRATIC_ATTENUATION: NOT_NEGATIVE,
});

const MATERIAL = new ParameterTable('parameter of a material', {
  AMBIENT: COLOR,
  DIFFUSE: COLOR,
  AMBIENT_AND_DIFFUSE: COLOR,
  SPECULAR: COLOR,
  EMISSION: COLOR,
  SHININESS: range(0, 128),
  COLOR_INDEXES: { count: 3 },
});

const LIGHT_MODEL = new ParameterTable('parameter of the light model', {
  LIGHT_MODEL_AMBIENT: COLOR,
  LIGHT_MODEL_LOCAL_VIEWER: SCALAR,
  LIGHT_MODEL_TWO_SIDE: SCALAR,
});

/** 0 is the front and 1 the back. */
export const FACES = new Map<number, readonly number[]>([
  [GL.FRONT, [0]],
  [GL.BACK, [1]],
  [GL.FRONT_AND_BACK, [0, 1]],
]);

const MATERIAL_COLORS = new Map<number, readonly MaterialColor[]>([
  [GL.EMISSION, ['EMISSION']],
  [GL.AMBIENT, ['AMBIENT']],
  [GL.DIFFUSE, ['DIFFUSE']],
  [GL.SPECULAR, ['SPECULAR']],
  [GL.AMBIENT_AND_DIFFUSE, ['AMBIENT', 'DIFFUSE']],
]);

/** The colours of one side's material that follow the current colour. */
export function trackedColors(state: State, side: number): readonly MaterialColor[] {
  const isTracked = state.COLOR_MATERIAL && FACES.get(state.COLOR_MATERIAL_FACE)?.includes(side);
  return (isTracked && MATERIAL_COLORS.get(state.COLOR_MATERIAL_PARAMETER)) || [];
}

function setMaterial(state: State, side: number, names: readonly string[], values: readonly number[]): void {
  const material = { ...state.materials[side] };
  for (const name of names) material[name as keyof typeof material] = values;
  state.materials = state.materials.with(side, material);
}

/**
 * Brings the materials up to date with the current colour. Lighting takes tracked colours from each vertex, so this is
 * needed only before the materials are read or saved, or what they track changes.
 */
export function trackColor({ state, stream }: Context): void {
  if (!state.COLOR_MATERIAL) return;
  const color = [...stream.currentFloats.subarray(stream.colorAt, stream.colorAt + 4)];
  for (const side of [0, 1]) setMaterial(state, side, trackedColors(state, side), color);
}

const lightIndex = (light: number): number => indexIn('light', light, GL.LIGHT0, MAX_LIGHTS);

export const lightingHandlers = {
  light({ state }, light, pname, params) {
    const index = lightIndex(light);
    const [name, given] = LIGHT.read(pname, params);
    const isPlaced = name === 'POSITION' || name === 'SPOT_DIRECTION';
    const values = isPlaced ? transform(top(state.modelview), [...given, 0]).slice(0, given.length) : given;
    state.lights = state.lights.with(index, { ...state.lights[index], [name]: values });
  },

  getLight: ({ state }, light, pname, type) => LIGHT.query(state.lights[lightIndex(light)], pname, type),

  lightModel({ state }, pname, params) {
    const [name, values] = LIGHT_MODEL.read(pname, params);
    if (name === 'LIGHT_MODEL_AMBIENT') state[name] = values;
    else state[name] = values[0] !== 0;
  },

  material({ state }, face, pname, params) {
    const sides = lookUp('face', face, FACES);
    const [name, values] = MATERIAL.read(pname, params);
    for (const side of sides) setMaterial(state, side, MATERIAL_COLORS.get(pname) ?? [name], values);
  },

  getMaterial(context, face, pname, type) {
    const side = indexIn('face to query', face, GL.FRONT, 2);
    trackColor(context);
    return MATERIAL.query(context.state.materials[side], pname, type);
  },

  colorMaterial(context, face, mode) {
    lookUp('face', face, FACES);
    lookUp('material colour', mode, MATERIAL_COLORS);
    trackColor(context);
    context.state.COLOR_MATERIAL_FACE = face;
    context.state.COLOR_MATERIAL_PARAMETER = mode;
  },
} satisfies Handlers;
