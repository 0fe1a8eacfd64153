// The lighting equation (sections 2.13.1 and 2.13.5), for four vertices at once.
import { LARGEST_FLOAT } from '../../base/numbers.ts';
import { finite, power } from '../../wasm/math.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4 } from '../../wasm/vectors.ts';
import { dot, kept, type Lanes, measured, minus, normalized, plus, scaled, uniform } from '../vertex/lanes.ts';
import type { MaterialColor } from './state.ts';
import { LIGHT, MATERIAL, UNIFORMS } from './uniforms.ts';

export interface LightKey {
  readonly isPositional: boolean;
  readonly isSpot: boolean;
}

export interface LightingKey {
  readonly lights: readonly LightKey[];
  readonly isLocalViewer: boolean;
  /** For each side that is lit, the material colours that follow the vertex's colour. */
  readonly tracked: readonly (readonly MaterialColor[])[];
  /** Whether some side's material reflects highlights. */
  readonly isSpecular: boolean;
}

export interface LitVertex {
  /** The position in eye coordinates, divided by w. */
  readonly position: Lanes;
  readonly normal: Lanes;
  readonly color: Lanes;
}

/** What one light sends to the vertices. */
interface Ray {
  readonly at: number;
  /** The product of the attenuation and the spotlight's factor, or undefined if both are 1. */
  readonly strength: F32x4 | undefined;
  readonly normalDotLight: F32x4;
  readonly normalDotHalf: F32x4 | undefined;
}

function rayOf(
  uniforms: I32,
  at: number,
  light: LightKey,
  key: LightingKey,
  { position, normal }: LitVertex,
  toViewer: Lanes,
): Ray {
  let toLight = uniform(uniforms, at + LIGHT.position, 3);
  let strength: F32x4 | undefined;
  if (light.isPositional) {
    const { direction, length } = measured(minus(toLight, position));
    const distance = length.keep();
    const [constant, linear, quadratic] = [
      LIGHT.constantAttenuation,
      LIGHT.linearAttenuation,
      LIGHT.quadraticAttenuation,
    ].map((field) => F32x4.loadSplat(uniforms, at + field));
    toLight = direction;
    // The operations are in this order so that a factor of zero is never multiplied by a square that has overflowed.
    strength = F32x4.of(1).div(quadratic.mul(distance).add(linear).mul(distance).add(constant)).min(LARGEST_FLOAT);
  }
  if (light.isSpot) {
    const cosine = dot(toLight, uniform(uniforms, at + LIGHT.spot, 3))
      .neg()
      .keep();
    const isInCone = cosine.ge(F32x4.loadSplat(uniforms, at + LIGHT.cosineOfCutoff));
    const spot = power(cosine, F32x4.loadSplat(uniforms, at + LIGHT.spotExponent)).and(isInCone);
    strength = strength ? strength.mul(spot) : spot;
  }
  const half = (): Lanes =>
    light.isPositional || key.isLocalViewer
      ? normalized(plus(toLight, toViewer))
      : uniform(uniforms, at + LIGHT.half, 3);
  return {
    at,
    strength: strength?.keep(),
    normalDotLight: dot(normal, toLight).keep(),
    normalDotHalf: key.isSpecular ? dot(normal, half()).keep() : undefined,
  };
}

/** Sums the light that reaches one side, before it is multiplied by that side's material. */
function gather(
  uniforms: I32,
  rays: Ray[],
  side: number,
  isSpecular: boolean,
  channels: number,
): Record<'AMBIENT' | 'DIFFUSE' | 'SPECULAR', Lanes> {
  const none = Array.from({ length: channels }, () => F32x4.of(0));
  const sums = { AMBIENT: uniform(uniforms, UNIFORMS.ambient, channels), DIFFUSE: none, SPECULAR: none };
  const facing = (cosine: F32x4): F32x4 => (side === 0 ? cosine : cosine.neg().keep());
  for (const { at, strength, normalDotLight, normalDotHalf } of rays) {
    const add = (name: keyof typeof sums, factor: F32x4 | undefined): void => {
      const weight = factor && strength ? factor.mul(strength).min(LARGEST_FLOAT) : (factor ?? strength);
      const color = uniform(uniforms, at + LIGHT[name], channels);
      sums[name] = plus(sums[name], weight ? scaled(color, weight) : color);
    };
    const cosine = facing(normalDotLight);
    add('AMBIENT', undefined);
    add('DIFFUSE', cosine.clamp(0, LARGEST_FLOAT));
    if (!isSpecular || !normalDotHalf) continue;
    const shininess = F32x4.loadSplat(uniforms, UNIFORMS.materials + side * MATERIAL.size + MATERIAL.SHININESS);
    add('SPECULAR', power(facing(normalDotHalf), shininess).and(cosine.gt(0)));
  }
  return sums;
}

/** The colour of each side, not yet clamped; or in colour-index mode, the index in the first component. */
export function light(uniforms: I32, key: LightingKey, isIndexMode: boolean, vertex: LitVertex): Lanes[] {
  const toViewer = key.isLocalViewer
    ? normalized(kept(vertex.position.map((value) => value.neg())))
    : [0, 0, 1].map((value) => F32x4.of(value));
  const rays = key.lights.map((each, i) =>
    rayOf(uniforms, UNIFORMS.lights + i * LIGHT.size, each, key, vertex, toViewer),
  );
  const { isSpecular } = key;
  return key.tracked.map((tracked, side) => {
    const at = UNIFORMS.materials + side * MATERIAL.size;
    const sums = gather(uniforms, rays, side, isSpecular, isIndexMode ? 1 : 3);
    if (isIndexMode) {
      const [ambient, diffuse, specular] = uniform(uniforms, at + MATERIAL.COLOR_INDEXES, 3);
      const shine = sums.SPECULAR[0].min(1).keep();
      const lit = ambient
        .add(sums.DIFFUSE[0].mul(F32x4.of(1).sub(shine)).mul(diffuse.sub(ambient)))
        .add(shine.mul(specular.sub(ambient)));
      return [lit.min(specular), ...vertex.color.slice(1)];
    }
    const material = (name: MaterialColor): Lanes =>
      tracked.includes(name) ? vertex.color : uniform(uniforms, at + MATERIAL[name], 4);
    const terms = isSpecular ? (['AMBIENT', 'DIFFUSE', 'SPECULAR'] as const) : (['AMBIENT', 'DIFFUSE'] as const);
    const channel = (i: number): F32x4 =>
      terms.reduce((sum, name) => sum.add(material(name)[i].mul(finite(sums[name][i]))), material('EMISSION')[i]);
    return [channel(0), channel(1), channel(2), material('DIFFUSE')[3]];
  });
}
