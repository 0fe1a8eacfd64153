// A vertex state, split into the key that decides a vertex routine's code and the values that the routine reads.
import { inverseTranspose, multiply, normalize, type Vector } from '../../../protocol/gl1/matrix.ts';
import { layout } from '../../wasm/module.ts';
import { finiteFloat } from '../images/formats.ts';
import type { Light, LightingState, MaterialColor, VertexState } from './state.ts';

export const MAX_LIGHTS = 8;
export const MAX_CLIP_PLANES = 6;

/** `position` is a direction for a light at infinity, and `half` then the half-way vector for a viewer at infinity. */
export const LIGHT = layout({
  AMBIENT: 16,
  DIFFUSE: 16,
  SPECULAR: 16,
  position: 16,
  half: 16,
  spot: 12,
  spotExponent: 4,
  attenuation: 12,
  cosineOfCutoff: 4,
});
export const MATERIAL = layout({
  EMISSION: 16,
  AMBIENT: 16,
  DIFFUSE: 16,
  SPECULAR: 16,
  COLOR_INDEXES: 12,
  SHININESS: 4,
});
export const UNIFORMS = layout({
  combined: 64,
  modelview: 64,
  normalMatrix: 64,
  textureMatrix: 64,
  viewportScale: 16,
  viewportOffset: 16,
  ambient: 16,
  texGenPlanes: 64,
  clipPlanes: 16 * MAX_CLIP_PLANES,
  materials: 2 * MATERIAL.size,
  lights: MAX_LIGHTS * LIGHT.size,
});

export interface LightKey {
  readonly isPositional: boolean;
  readonly isSpot: boolean;
}

export interface LightingKey {
  readonly lights: readonly LightKey[];
  readonly isLocalViewer: boolean;
  readonly sides: readonly { readonly tracked: readonly MaterialColor[]; readonly isSpecular: boolean }[];
}

export interface VertexKey {
  readonly clipPlanes: number;
  readonly normalizes: boolean;
  readonly isIndexMode: boolean;
  readonly hasFog: boolean;
  readonly lighting?: LightingKey;
  /** For each texture coordinate, its mode of generation or 0. */
  readonly texGen?: readonly number[];
}

function lightingKey({ lights, isLocalViewer, sides }: LightingState, isIndexMode: boolean): LightingKey {
  return {
    lights: lights.map((light) => ({ isPositional: light.POSITION[3] !== 0, isSpot: light.SPOT_CUTOFF[0] !== 180 })),
    isLocalViewer,
    sides: sides.map(({ material, tracked }) => ({
      tracked,
      isSpecular:
        isIndexMode ||
        tracked.includes('SPECULAR') ||
        material.SPECULAR.some((value, channel) => channel < 3 && value !== 0),
    })),
  };
}

export function vertexKey({
  clipPlanes,
  normalizes,
  isIndexMode,
  hasFog,
  lighting,
  texCoords,
}: VertexState): VertexKey {
  return {
    clipPlanes: clipPlanes.length,
    normalizes: normalizes && Boolean(lighting ?? texCoords),
    isIndexMode,
    hasFog,
    lighting: lighting && lightingKey(lighting, isIndexMode),
    texGen: texCoords?.generators.map((generator) => generator?.mode ?? 0),
  };
}

type Put = (offset: number, values: Vector) => void;

/** In colour-index mode a light has one intensity (section 2.13.5). */
const intensity = ([red, green, blue]: Vector): Vector => [0.3 * red + 0.59 * green + 0.11 * blue];

const largestOf = (values: Vector): number => Math.max(...values.map(Math.abs));

/** Multiplies by the factor, or by less where that would pass the limit, so that the direction is always kept. */
function scaledWithin(values: Vector, factor: number, limit: number): Vector {
  const allowed = Math.sign(factor) * Math.min(Math.abs(factor), limit / (largestOf(values) || 1));
  return values.map((value) => value * allowed);
}

/** For values of which only the ratios count. The largest becomes 1, whatever range they had as doubles. */
const unitScaled = (values: Vector): Vector => scaledWithin(values, Number.POSITIVE_INFINITY, 1);

function putLight(put: Put, at: number, light: Light, isIndexMode: boolean): void {
  for (const name of ['AMBIENT', 'DIFFUSE', 'SPECULAR'] as const)
    put(at + LIGHT[name], isIndexMode ? intensity(light[name]) : light[name]);
  const w = light.POSITION[3];
  const [x, y, z] = w === 0 ? normalize(light.POSITION) : scaledWithin(light.POSITION.slice(0, 3), 1 / w, 1e37);
  put(at + LIGHT.position, [x, y, z]);
  put(at + LIGHT.half, normalize([x, y, z + 1]));
  put(at + LIGHT.spot, [...normalize(light.SPOT_DIRECTION), light.SPOT_EXPONENT[0]]);
  const cosineOfCutoff = Math.cos((light.SPOT_CUTOFF[0] * Math.PI) / 180);
  put(at + LIGHT.attenuation, [
    light.CONSTANT_ATTENUATION[0],
    light.LINEAR_ATTENUATION[0],
    light.QUADRATIC_ATTENUATION[0],
    cosineOfCutoff,
  ]);
}

export function writeUniforms(floats: Float32Array, address: number, state: VertexState): void {
  const put: Put = (offset, values) => {
    for (let i = 0, at = (address + offset) >> 2; i < values.length; i++) floats[at + i] = values[i];
  };
  const { modelview, lighting, texCoords } = state;
  put(UNIFORMS.combined, multiply(state.projection, modelview));
  put(UNIFORMS.modelview, modelview);
  put(UNIFORMS.viewportScale, state.viewportScale);
  put(UNIFORMS.viewportOffset, state.viewportOffset);
  for (const [i, plane] of state.clipPlanes.entries()) put(UNIFORMS.clipPlanes + 16 * i, unitScaled(plane));
  if (lighting || texCoords?.generators.some(Boolean)) {
    const turning = inverseTranspose(modelview).slice(0, 11);
    put(UNIFORMS.normalMatrix, state.normalizes ? unitScaled(turning.with(3, 0).with(7, 0)) : turning.map(finiteFloat));
  }
  if (texCoords) {
    put(UNIFORMS.textureMatrix, texCoords.matrix);
    for (const [i, generator] of texCoords.generators.entries())
      if (generator) put(UNIFORMS.texGenPlanes + 16 * i, generator.plane);
  }
  if (!lighting) return;
  put(UNIFORMS.ambient, lighting.ambient);
  for (const [i, light] of lighting.lights.entries())
    putLight(put, UNIFORMS.lights + i * LIGHT.size, light, state.isIndexMode);
  for (const [i, { material }] of lighting.sides.entries()) {
    for (const name of ['EMISSION', 'AMBIENT', 'DIFFUSE', 'SPECULAR', 'COLOR_INDEXES', 'SHININESS'] as const) {
      put(UNIFORMS.materials + i * MATERIAL.size + MATERIAL[name], material[name]);
    }
  }
}
