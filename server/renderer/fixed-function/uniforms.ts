// The values that fixed-function vertex routines read.

import { inverseTranspose, type Matrix, normalize } from '../../../protocol/gl/matrix.ts';
import type { Heap } from '../../base/heap.ts';
import { finiteFloat, scaledWithin } from '../../base/numbers.ts';
import { layout } from '../../wasm/layout.ts';
import type { Vector } from '../draw-state.ts';
import { type FixedUniforms, type FixedVertexState, type Light, MAX_LIGHTS, type Material } from './state.ts';

/** For a light at infinity, `position` is its direction, and `half` is the half-way vector for a viewer at infinity. */
export const LIGHT = layout({
  AMBIENT: 16,
  DIFFUSE: 16,
  SPECULAR: 16,
  position: 16,
  half: 16,
  spot: 12,
  spotExponent: 4,
  constantAttenuation: 4,
  linearAttenuation: 4,
  quadraticAttenuation: 4,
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
  ambient: 16,
  texGenPlanes: 64,
  materials: 2 * MATERIAL.size,
  lights: MAX_LIGHTS * LIGHT.size,
});

/** A light's position stays this far within a float's range, so that its distance from a vertex does too. */
const FARTHEST = 1e37;

/** In colour-index mode a light has one intensity (section 2.13.5). */
const intensity = ([red, green, blue]: Vector): Vector => [0.3 * red + 0.59 * green + 0.11 * blue];

const isAffine = (m: Matrix): boolean => m[3] === 0 && m[7] === 0 && m[11] === 0;

function differsByTranslation(a: Matrix, b: Matrix): boolean {
  for (let i = 0; i < 12; i++) if (a[i] !== b[i]) return false;
  return isAffine(a);
}

/** One UNIFORMS record. It remembers what each part was made from, and writes only those whose source has changed. */
export class FixedUniformBlock {
  readonly address: number;
  #state: FixedVertexState | undefined;
  #modelview: Matrix | undefined;
  #projection: Matrix | undefined;
  #textureMatrix: Matrix | undefined;
  readonly #lights: Light[] = [];
  readonly #materials: Material[] = [];
  readonly #normalMatrix = new Float64Array(12);

  /** Throws OutOfMemory. */
  constructor(private readonly heap: Heap) {
    this.address = heap.allocate(UNIFORMS.size);
  }

  update(state: FixedVertexState, { modelview, projection, textureMatrix, materials }: FixedUniforms): void {
    const { heap, address } = this;
    const { lighting, texGen } = state;
    if (state !== this.#state) this.#writeState(state);
    if (modelview !== this.#modelview || projection !== this.#projection) {
      this.#writeCombined(projection, modelview);
      heap.setFloats(address + UNIFORMS.modelview, modelview);
      const turnsAlike = this.#modelview !== undefined && differsByTranslation(modelview, this.#modelview);
      if (!turnsAlike && (lighting || texGen?.some(Boolean))) this.#writeNormalMatrix(modelview, state.normalizes);
      this.#modelview = modelview;
      this.#projection = projection;
    }
    if (texGen && textureMatrix !== this.#textureMatrix) {
      heap.setFloats(address + UNIFORMS.textureMatrix, textureMatrix);
      this.#textureMatrix = textureMatrix;
    }
    for (let side = 0; lighting && side < lighting.tracked.length; side++) {
      if (materials[side] !== this.#materials[side]) this.#writeMaterial(side, materials[side]);
    }
  }

  #writeState(state: FixedVertexState): void {
    const { heap, address } = this;
    const { lighting, texGen = [], isIndexMode } = state;
    if (isIndexMode !== this.#state?.isIndexMode) this.#lights.length = 0;
    this.#state = state;
    // Whether and how the normal matrix is written depends on the state.
    this.#modelview = undefined;
    for (const [i, generator] of texGen.entries())
      if (generator) heap.setFloats(address + UNIFORMS.texGenPlanes + 16 * i, generator.plane);
    if (!lighting) return;
    heap.setFloats(address + UNIFORMS.ambient, lighting.ambient);
    for (const [i, light] of lighting.lights.entries())
      if (light !== this.#lights[i]) this.#writeLight(i, light, isIndexMode);
  }

  #writeCombined(a: Matrix, b: Matrix): void {
    const { floats } = this.heap;
    for (let i = 0, at = (this.address + UNIFORMS.combined) >> 2; i < 16; i++) {
      const row = i & 3;
      const column = i - row;
      floats[at + i] =
        a[row] * b[column] + a[row + 4] * b[column + 1] + a[row + 8] * b[column + 2] + a[row + 12] * b[column + 3];
    }
  }

  /**
   * Section 2.10.3. Where normals are normalised, the matrix is scaled to fit floats whatever the modelview's scale.
   */
  #writeNormalMatrix(m: Matrix, normalizes: boolean): void {
    const n = this.#normalMatrix;
    for (let column = 0; column < 12; column += 4) {
      const p = (column + 4) % 12;
      const q = (column + 8) % 12;
      n[column] = m[p + 1] * m[q + 2] - m[p + 2] * m[q + 1];
      n[column + 1] = m[p + 2] * m[q] - m[p] * m[q + 2];
      n[column + 2] = m[p] * m[q + 1] - m[p + 1] * m[q];
    }
    let factor = 1 / (m[0] * n[0] + m[1] * n[1] + m[2] * n[2]);
    // Cofactors give the inverse transpose of the upper left 3 by 3 part. That equals the part of the whole matrix's
    // only if the matrix is affine.
    if (!isAffine(m) || !Number.isFinite(factor)) {
      n.set(
        inverseTranspose(m)
          .slice(0, 12)
          .map((value, i) => (i % 4 < 3 ? value : 0)),
      );
      factor = 1;
    }
    let largest = 0;
    for (let i = 0; normalizes && i < 12; i++) largest = Math.max(largest, Math.abs(n[i]));
    if (largest > 0) factor = Math.sign(factor) / largest;
    for (let i = 0; i < 12; i++)
      this.heap.setFloat(this.address + UNIFORMS.normalMatrix + 4 * i, finiteFloat(n[i] * factor));
  }

  #writeMaterial(side: number, material: Material): void {
    const { heap } = this;
    const at = this.address + UNIFORMS.materials + side * MATERIAL.size;
    const old: Material | undefined = this.#materials[side];
    if (material.EMISSION !== old?.EMISSION) heap.setFloats(at + MATERIAL.EMISSION, material.EMISSION);
    if (material.AMBIENT !== old?.AMBIENT) heap.setFloats(at + MATERIAL.AMBIENT, material.AMBIENT);
    if (material.DIFFUSE !== old?.DIFFUSE) heap.setFloats(at + MATERIAL.DIFFUSE, material.DIFFUSE);
    if (material.SPECULAR !== old?.SPECULAR) heap.setFloats(at + MATERIAL.SPECULAR, material.SPECULAR);
    if (material.COLOR_INDEXES !== old?.COLOR_INDEXES)
      heap.setFloats(at + MATERIAL.COLOR_INDEXES, material.COLOR_INDEXES);
    heap.setFloat(at + MATERIAL.SHININESS, material.SHININESS[0]);
    this.#materials[side] = material;
  }

  #writeLight(number: number, light: Light, isIndexMode: boolean): void {
    const { heap } = this;
    const at = this.address + UNIFORMS.lights + number * LIGHT.size;
    for (const name of ['AMBIENT', 'DIFFUSE', 'SPECULAR'] as const)
      heap.setFloats(at + LIGHT[name], isIndexMode ? intensity(light[name]) : light[name]);
    const w = light.POSITION[3];
    const [x, y, z] = w === 0 ? normalize(light.POSITION) : scaledWithin(light.POSITION.slice(0, 3), 1 / w, FARTHEST);
    heap.setFloats(at + LIGHT.position, [x, y, z]);
    heap.setFloats(at + LIGHT.half, normalize([x, y, z + 1]));
    heap.setFloats(at + LIGHT.spot, normalize(light.SPOT_DIRECTION));
    heap.setFloat(at + LIGHT.spotExponent, light.SPOT_EXPONENT[0]);
    heap.setFloat(at + LIGHT.constantAttenuation, light.CONSTANT_ATTENUATION[0]);
    heap.setFloat(at + LIGHT.linearAttenuation, light.LINEAR_ATTENUATION[0]);
    heap.setFloat(at + LIGHT.quadraticAttenuation, light.QUADRATIC_ATTENUATION[0]);
    heap.setFloat(at + LIGHT.cosineOfCutoff, Math.cos((light.SPOT_CUTOFF[0] * Math.PI) / 180));
    this.#lights[number] = light;
  }
}
