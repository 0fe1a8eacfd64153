// The routines that answer a shader's texture functions. Each is compiled apart, and shared by all programs.
import { For } from '../../wasm/control.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { type F32x4, I32x4 } from '../../wasm/vectors.ts';
import { Filtering } from './filtering.ts';
import { needsPlan, writePlan } from './plan.ts';
import { SAMPLE } from './requests.ts';
import type { FetchKey, ShaderSamplerKey } from './shader-key.ts';
import { Texels, texelShift } from './texels.ts';
import { MIPMAP, TEXTURE } from './texture-record.ts';

export { type ShaderSamplerKey, samplerKey } from './shader-key.ts';
export { textureRecordBytes, writeTextureRecord } from './texture-record.ts';

/** Gives one field of each lane's MIPMAP record. */
type LevelFields = (field: number) => I32x4;

/** Finds the level that each lane's integer `lod` names. A lane whose `lod` is out of range gets the last level. */
function levelsOf(texture: I32, sample: I32): LevelFields {
  const numbers = I32x4.load(sample, SAMPLE.lod).minUnsigned(I32x4.loadSplat(texture, TEXTURE.lastLevel));
  const offsets = numbers.mul(MIPMAP.size).keep();
  const [first, ...others] = [0, 1, 2, 3].map((lane) => texture.add(offsets.lane(lane)).keep());
  return (field) =>
    others.reduce(
      (words, record, i) => words.loadLane(i + 1, record, TEXTURE.size + field),
      I32x4.loadOne(first, TEXTURE.size + field),
    );
}

const sizeOf = (levels: LevelFields, axis: number): I32x4 => levels(MIPMAP.sizes + 4 * axis).asF32x4.round();

function fetchTexels({ dimension, texel, offset, hasMipmaps }: FetchKey, texture: I32, sample: I32): F32x4[] {
  const levels: LevelFields = hasMipmaps
    ? levelsOf(texture, sample)
    : (field) => I32x4.loadSplat(texture, TEXTURE.size + field);
  const coordinates = (dimension === '2d' ? [0, 1] : [0, 1, 2]).map((axis) => {
    const given = I32x4.load(sample, SAMPLE.coordinates + 16 * axis);
    return (offset?.[axis] ? given.add(offset[axis]) : given).keep();
  });
  const hasLevel = I32x4.load(sample, SAMPLE.lod).leUnsigned(I32x4.loadSplat(texture, TEXTURE.lastLevel));
  const isInside = coordinates
    .reduce((all, coordinate, axis) => all.and(coordinate.ltUnsigned(sizeOf(levels, axis))), hasLevel)
    .keep();
  const [column, row, layer] = coordinates;
  const inLayer = column.shl(texelShift(texel)).add(row.mul(levels(MIPMAP.pitch)));
  const offsets = layer ? inLayer.add(layer.mul(levels(MIPMAP.layerBytes))) : inLayer;
  const texels = new Texels(texel, texture, sample);
  const color = texels.nearest(offsets.and(isInside).add(levels(MIPMAP.origin)));
  return texels.complete(color, 'nearest').map((value) => value.and(isInside));
}

function resultOf(key: ShaderSamplerKey, texture: I32, sample: I32): (F32x4 | I32x4)[] {
  switch (key.operation) {
    case 'filter':
      return new Filtering(key, texture, sample).color();
    case 'fetch':
      return fetchTexels(key, texture, sample);
    case 'size': {
      const levels = levelsOf(texture, sample);
      return [0, 1, 2].map((axis) => sizeOf(levels, axis));
    }
    case 'constant':
      return key.words.map((word) => I32x4.of(word));
  }
}

/** `run(texture, samples, count)` answers consecutive SAMPLE records, and changes only their `result` fields. */
export function generateShaderSampler(module: ModuleBuilder, key: ShaderSamplerKey): void {
  module.define('run', (texture, samples, count) => {
    const end = samples.add(count.mul(SAMPLE.size)).keep();
    if (key.operation === 'filter' && needsPlan(key))
      For(samples, end, SAMPLE.size, (sample) => writePlan(key, texture, sample));
    For(samples, end, SAMPLE.size, (sample) => {
      for (const [channel, value] of resultOf(key, texture, sample).entries())
        value.store(sample, SAMPLE.result + 16 * channel);
    });
  });
}
