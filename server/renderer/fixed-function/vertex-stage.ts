// Transformation, lighting and texture coordinates (OpenGL 1.1, sections 2.10 to 2.13).
import type { Routine, RoutineCache } from '../../wasm/cache.ts';
import { finite } from '../../wasm/math.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4 } from '../../wasm/vectors.ts';
import type { VertexStage } from '../stages.ts';
import { dot, kept, type Lanes, minus, normalized, scaled, transformed, uniform } from '../vertex/lanes.ts';
import { type VertexLayout, vertexLayout } from '../vertex/records.ts';
import { defineVertexRoutine, type VertexKey, type VertexOutputs } from '../vertex/routine.ts';
import { type LightingKey, light } from './lighting.ts';
import {
  FIXED_ATTRIBUTES,
  type FixedUniforms,
  type FixedVarying,
  type FixedVertexState,
  type Material,
  type TexGenMode,
} from './state.ts';
import { type FixedUniformBlock, UNIFORMS } from './uniforms.ts';

/** Everything that decides the routine's code. */
interface FixedVertexKey {
  readonly shared: VertexKey;
  readonly layout: VertexLayout;
  readonly normalizes: boolean;
  readonly isIndexMode: boolean;
  readonly lighting: LightingKey | undefined;
  readonly texGen: readonly (TexGenMode | undefined)[] | undefined;
}

/** Computes a value where it is first needed, and not at all otherwise. No use is inside a branch, so that is safe. */
function lazy<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= compute());
}

/** Section 2.10.4. */
function sphereMap(position: Lanes, normal: Lanes): Lanes {
  const toVertex = normalized(position);
  const [x, y, z] = minus(toVertex, scaled(normal, dot(normal, toVertex).mul(2)));
  return normalized([x, y, z.add(1)])
    .slice(0, 2)
    .map((value) => value.mul(0.5).add(0.5));
}

function shadeFour(key: FixedVertexKey, uniforms: I32, fetch: (location: number) => F32x4[]): VertexOutputs {
  const position = fetch(FIXED_ATTRIBUTES.position);
  const eye = lazy(() => transformed(position, uniforms, UNIFORMS.modelview));
  const eyePoint = lazy(() => scaled(eye().slice(0, 3), finite(F32x4.of(1).div(eye()[3])).where(eye()[3].ne(0), 1)));
  const normal = lazy(() => {
    const turned = transformed(fetch(FIXED_ATTRIBUTES.normal).slice(0, 3), uniforms, UNIFORMS.normalMatrix);
    return key.normalizes ? normalized(turned) : turned;
  });

  const color = fetch(FIXED_ATTRIBUTES.color);
  const sides = key.lighting
    ? light(uniforms, key.lighting, key.isIndexMode, { position: eyePoint(), normal: normal(), color })
    : [color];
  // Section 2.13.6. An index is masked only when it reaches the buffer.
  const [front, back] = sides.map((side) => kept(key.isIndexMode ? side : side.map((channel) => channel.clamp(0, 1))));

  const sphere = lazy(() => sphereMap(eyePoint(), normal()));
  const generate = (mode: TexGenMode, i: number): F32x4 =>
    mode === 'sphere-map'
      ? sphere()[i]
      : dot(mode === 'eye-linear' ? eye() : position, uniform(uniforms, UNIFORMS.texGenPlanes + 16 * i, 4));
  const texCoord = (): Lanes => {
    const given = fetch(FIXED_ATTRIBUTES.texCoord);
    const coordinates = (key.texGen ?? []).map((mode, i) => (mode ? generate(mode, i) : given[i]));
    return transformed(kept(coordinates), uniforms, UNIFORMS.textureMatrix);
  };

  const varyings: Record<FixedVarying, () => Lanes> = {
    color: () => front,
    backColor: () => back,
    texCoord,
    // The sign is dropped for each fragment, since |z| is not linear across a primitive that passes the eye.
    fogDistance: () => Array(4).fill(eye()[2]),
  };
  return {
    clip: transformed(position, uniforms, UNIFORMS.combined),
    varyings: Object.fromEntries(
      Object.keys(key.layout.offsets).map((name) => [name, varyings[name as FixedVarying]()]),
    ),
    eye,
    edgeFlag: () => fetch(FIXED_ATTRIBUTES.edgeFlag)[0],
  };
}

function generateFixedVertexRoutine(module: ModuleBuilder, key: FixedVertexKey): void {
  defineVertexRoutine(module, key.shared, key.layout, (uniforms, fetch) => shadeFour(key, uniforms, fetch));
}

const OPTIONAL_VARYINGS: FixedVarying[] = ['backColor', 'texCoord', 'fogDistance'];
/** The vertex layouts, indexed by a number with one bit for each optional varying. */
const LAYOUTS = Array.from({ length: 8 }, (_, bits) =>
  vertexLayout(['color', ...OPTIONAL_VARYINGS.filter((_name, i) => bits & (1 << i))]),
);

const reflectsHighlights = ({ SPECULAR }: Material): boolean =>
  SPECULAR[0] !== 0 || SPECULAR[1] !== 0 || SPECULAR[2] !== 0;

export class FixedVertexStage implements VertexStage<FixedUniforms> {
  readonly layout: VertexLayout;
  readonly #isAlwaysSpecular: boolean;
  #shared: VertexKey | undefined;
  /**
   * The routines for that key, one without highlights and one with them. Both are kept, since each run of vertices may
   * have another material.
   */
  #routines: (Routine | undefined)[] = [];

  constructor(
    private readonly state: FixedVertexState,
    private readonly block: FixedUniformBlock,
    private readonly cache: RoutineCache,
  ) {
    const { lighting, texGen, hasFog, isIndexMode } = state;
    this.layout = LAYOUTS[Number(lighting?.tracked.length === 2) | (texGen ? 2 : 0) | (hasFog ? 4 : 0)];
    this.#isAlwaysSpecular = isIndexMode || Boolean(lighting?.tracked.some((names) => names.includes('SPECULAR')));
  }

  shade(shared: VertexKey, uniforms: FixedUniforms, job: number, first: number, count: number): number {
    if (shared !== this.#shared) [this.#shared, this.#routines] = [shared, [undefined, undefined]];
    const isSpecular = this.#isSpecular(uniforms.materials);
    const routine = this.#routines[Number(isSpecular)] ?? this.#routineFor(shared, isSpecular);
    this.#routines[Number(isSpecular)] = routine;
    this.block.update(this.state, uniforms);
    return routine.run(job, this.block.address, first, first + count);
  }

  #isSpecular(materials: readonly Material[]): boolean {
    const sides = this.state.lighting?.tracked.length;
    if (sides === undefined) return false;
    return this.#isAlwaysSpecular || reflectsHighlights(materials[0]) || reflectsHighlights(materials[sides - 1]);
  }

  #routineFor(shared: VertexKey, isSpecular: boolean): Routine {
    const { normalizes, isIndexMode, lighting, texGen } = this.state;
    return this.cache.get(generateFixedVertexRoutine, {
      shared,
      layout: this.layout,
      normalizes: normalizes && Boolean(lighting ?? texGen),
      isIndexMode,
      lighting: lighting && {
        lights: lighting.lights.map(({ POSITION, SPOT_CUTOFF }) => ({
          isPositional: POSITION[3] !== 0,
          isSpot: SPOT_CUTOFF[0] !== 180,
        })),
        isLocalViewer: lighting.isLocalViewer,
        tracked: lighting.tracked,
        isSpecular,
      },
      texGen: texGen?.map((generator) => generator?.mode),
    });
  }
}
