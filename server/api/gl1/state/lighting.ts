// The state of lighting (sections 2.13.2 and 2.13.3).
import { GL } from '../../../../protocol/gl/constants.ts';
import { transform } from '../../../../protocol/gl/matrix.ts';
import type { Material, MaterialColor, Vector } from '../../../renderer/device.ts';
import { MAX_LIGHTS } from '../../../renderer/device.ts';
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

const isSameVector = (a: Vector, b: Vector): boolean =>
  a[0] === b[0] && a[1] === b[1] && a[2] === b[2] && a[3] === b[3];

/** A parameter that is set to what it was stays the same object. */
const updated = (old: Vector, isSet: boolean, values: Vector): Vector =>
  isSet && !isSameVector(old, values) ? values : old;

/**
 * A material that is set to what it was stays the same object, so that vertices before and after are shaded together.
 * Programs set one for every vertex, and V8 reads and writes a field much faster when its name is written out.
 */
function withValues(old: Material, names: readonly (keyof Material)[], values: Vector): Material {
  const EMISSION = updated(old.EMISSION, names.includes('EMISSION'), values);
  const AMBIENT = updated(old.AMBIENT, names.includes('AMBIENT'), values);
  const DIFFUSE = updated(old.DIFFUSE, names.includes('DIFFUSE'), values);
  const SPECULAR = updated(old.SPECULAR, names.includes('SPECULAR'), values);
  const SHININESS = updated(old.SHININESS, names.includes('SHININESS'), values);
  const COLOR_INDEXES = updated(old.COLOR_INDEXES, names.includes('COLOR_INDEXES'), values);
  const isChanged =
    EMISSION !== old.EMISSION ||
    AMBIENT !== old.AMBIENT ||
    DIFFUSE !== old.DIFFUSE ||
    SPECULAR !== old.SPECULAR ||
    SHININESS !== old.SHININESS ||
    COLOR_INDEXES !== old.COLOR_INDEXES;
  return isChanged ? { AMBIENT, DIFFUSE, SPECULAR, EMISSION, SHININESS, COLOR_INDEXES } : old;
}

function setMaterials(state: State, face: number, names: readonly (keyof Material)[], values: Vector): void {
  const old = state.materials;
  const front = face === GL.BACK ? old[0] : withValues(old[0], names, values);
  const isShared = face === GL.FRONT_AND_BACK && old[0] === old[1];
  const back = face === GL.FRONT ? old[1] : isShared ? front : withValues(old[1], names, values);
  if (front !== old[0] || back !== old[1]) state.materials = [front, back];
}

/**
 * Brings the materials up to date with the current colour. Lighting takes tracked colours from each vertex, so this is
 * needed only before the materials are read or saved, or what they track changes.
 */
export function trackColor({ state, stream }: Context): void {
  if (!state.COLOR_MATERIAL) return;
  const color = [...stream.currentFloats.subarray(stream.colorAt, stream.colorAt + 4)];
  setMaterials(state, state.COLOR_MATERIAL_FACE, MATERIAL_COLORS.get(state.COLOR_MATERIAL_PARAMETER) ?? [], color);
}

const lightIndex = (light: number): number => indexIn('light', light, GL.LIGHT0, MAX_LIGHTS);

export const lightingHandlers = {
  light({ state }, light, pname, params) {
    const index = lightIndex(light);
    const [name, given] = LIGHT.read(pname, params);
    const isPlaced = name === 'POSITION' || name === 'SPOT_DIRECTION';
    const values = isPlaced ? transform(top(state.modelview), [...given, 0]).slice(0, given.length) : given;
    if (!isSameVector(state.lights[index][name], values))
      state.lights = state.lights.with(index, { ...state.lights[index], [name]: values });
  },

  getLight: ({ state }, light, pname, type) => LIGHT.query(state.lights[lightIndex(light)], pname, type),

  lightModel({ state }, pname, params) {
    const [name, values] = LIGHT_MODEL.read(pname, params);
    if (name === 'LIGHT_MODEL_AMBIENT') state[name] = values;
    else state[name] = values[0] !== 0;
  },

  material({ state }, face, pname, params) {
    lookUp('face', face, FACES);
    const [name, values] = MATERIAL.read(pname, params);
    setMaterials(state, face, MATERIAL_COLORS.get(pname) ?? [name as keyof Material], values);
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
