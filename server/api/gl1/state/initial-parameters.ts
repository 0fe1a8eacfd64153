// The initial values of the state that is set by parameter name.
import { GL } from '../../../../protocol/gl/constants.ts';
import type { Vector } from '../../../../protocol/gl/matrix.ts';
import type { Light, Material } from '../../../renderer/device.ts';
import { MAX_LIGHTS } from '../../../renderer/device.ts';

export type Parameters<Name extends string> = Readonly<Record<Name, Vector>>;

const gray = (level: number): Vector => [level, level, level, 1].map(Math.fround);

export const INITIAL_LIGHTS: readonly Light[] = Array.from({ length: MAX_LIGHTS }, (_, light) => ({
  AMBIENT: gray(0),
  DIFFUSE: gray(light === 0 ? 1 : 0),
  SPECULAR: gray(light === 0 ? 1 : 0),
  POSITION: [0, 0, 1, 0],
  SPOT_DIRECTION: [0, 0, -1],
  SPOT_EXPONENT: [0],
  SPOT_CUTOFF: [180],
  CONSTANT_ATTENUATION: [1],
  LINEAR_ATTENUATION: [0],
  QUADRATIC_ATTENUATION: [0],
}));

export const INITIAL_MATERIAL: Material = {
  AMBIENT: gray(0.2),
  DIFFUSE: gray(0.8),
  SPECULAR: gray(0),
  EMISSION: gray(0),
  SHININESS: [0],
  COLOR_INDEXES: [0, 1, 1],
};

export const INITIAL_TEX_ENV: Parameters<'TEXTURE_ENV_MODE' | 'TEXTURE_ENV_COLOR'> = {
  TEXTURE_ENV_MODE: [GL.MODULATE],
  TEXTURE_ENV_COLOR: [0, 0, 0, 0],
};

export const INITIAL_TEX_GEN: readonly Parameters<'TEXTURE_GEN_MODE' | 'OBJECT_PLANE' | 'EYE_PLANE'>[] = [
  0, 1, 2, 3,
].map((coordinate) => {
  const plane = [Number(coordinate === 0), Number(coordinate === 1), 0, 0];
  return { TEXTURE_GEN_MODE: [GL.EYE_LINEAR], OBJECT_PLANE: plane, EYE_PLANE: plane };
});

export const INITIAL_TEXTURE_PARAMETERS = {
  TEXTURE_MIN_FILTER: [GL.NEAREST_MIPMAP_LINEAR] as Vector,
  TEXTURE_MAG_FILTER: [GL.LINEAR] as Vector,
  TEXTURE_WRAP_S: [GL.REPEAT] as Vector,
  TEXTURE_WRAP_T: [GL.REPEAT] as Vector,
  TEXTURE_BORDER_COLOR: [0, 0, 0, 0] as Vector,
  TEXTURE_PRIORITY: [1] as Vector,
};

/** An evaluator map, by the names that GetMap has for its parts. */
export type EvaluatorMap = Parameters<'ORDER' | 'DOMAIN' | 'COEFF'>;

/**
 * The maps are in the order of their constants. Each starts out constant, with its attribute's initial value (section
 * 5.1).
 */
export const initialMaps = (dimensions: 1 | 2): readonly EvaluatorMap[] =>
  [[1, 1, 1, 1], [1], [0, 0, 1], [0], [0, 0], [0, 0, 0], [0, 0, 0, 1], [0, 0, 0], [0, 0, 0, 1]].map((point) => ({
    ORDER: [1, 1].slice(0, dimensions),
    DOMAIN: [0, 1, 0, 1].slice(0, 2 * dimensions),
    COEFF: point,
  }));
