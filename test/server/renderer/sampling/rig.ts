// Makes textures in a heap, and calls sampler routines as a shader would.
import { Budget, ServerMemory } from '../../../../dist/server/base/budget.js';
import { Heap } from '../../../../dist/server/base/heap.js';
import { FORMATS } from '../../../../dist/server/renderer/images/formats.js';
import { HeapImage } from '../../../../dist/server/renderer/images/image.js';
import { prepareToSample } from '../../../../dist/server/renderer/sampling/apron.js';
import { SAMPLE } from '../../../../dist/server/renderer/sampling/requests.js';
import {
  generateShaderSampler,
  samplerKey,
  textureRecordBytes,
  writeTextureRecord,
} from '../../../../dist/server/renderer/sampling/shader-sampler.js';
import { RoutineCache } from '../../../../dist/server/wasm/cache.js';

const USED_BYTES = 1 << 20;

export const SAMPLER = {
  minFilter: 'linear',
  magFilter: 'linear',
  mipFilter: 'none',
  wrapS: 'repeat',
  wrapT: 'repeat',
  wrapR: 'repeat',
  minLod: -1000,
  maxLod: 1000,
  maxAnisotropy: 1,
  compare: undefined,
};

export const scalarOf = ({ storage, numbers }) => (storage === 'ints' ? numbers : 'float');

export class SamplerRig {
  heap = new Heap(new Budget(2 ** 28, new ServerMemory(2 ** 28)));
  routines = new RoutineCache(this.heap.memory);
  samples = this.heap.allocate(4 * SAMPLE.size);

  /** Memory that is no texel is all ones, which as a float is NaN, so that a read of it shows. */
  constructor() {
    const used = this.heap.allocate(USED_BYTES);
    this.heap.bytes.fill(0xff, used, used + USED_BYTES);
    this.heap.free(used);
  }

  /** Gives the texture, and its `model` for model.ts. `valueAt` is given each index among a level's values. */
  texture({ format, dimension = '2d', sizes, levelCount = 1, sampler, isDepthLuminance = false }, valueAt) {
    const info = FORMATS[format];
    const levels = Array.from({ length: levelCount }, (_, number) => {
      const halved = sizes.map((size, axis) => (axis < 2 || dimension === '3d' ? Math.max(size >> number, 1) : size));
      const [width, height, layers] = halved;
      const image = new HeapImage(this.heap, { format, width, height, layers, isSampled: true });
      const values = new Float64Array(4 * width * height * layers).map((_, i) => valueAt(i));
      const words = new Int32Array(4 * width);
      for (let row = 0; row < height * layers; row++) {
        const rowValues = values.subarray(4 * width * row, 4 * width * (row + 1));
        info.encodeRow(rowValues, width, words);
        info.decode(words, width, rowValues);
        image.surfaces[Math.floor(row / height)].writeRow(0, row % height, width, words);
      }
      return { image, sizes: halved, values };
    });
    const shared = { dimension, sampler: { ...SAMPLER, ...sampler }, isDepthLuminance };
    return { ...shared, levels: levels.map(({ image }) => image), model: { ...shared, info, levels } };
  }

  /** Gives `run` and the address of the texture's record. */
  bind(texture, request) {
    Array.from(prepareToSample(texture));
    const record = this.heap.allocate(textureRecordBytes(texture));
    writeTextureRecord(this.heap, record, texture);
    return { run: this.routines.get(generateShaderSampler, samplerKey(texture, request)).run, record };
  }

  /** Each lane is an object with fields of SAMPLE, and each four are a record. Gives the lanes' colours. */
  sample(texture, { operation, offset, scalar = scalarOf(texture.model.info) }, lanes) {
    const type = { kind: 'sampler', dimension: texture.dimension, scalar, isShadow: !!texture.sampler.compare };
    const { run, record } = this.bind(texture, { type, operation, offset });
    const { ints, floats } = this.heap;
    const indexOf = (lane, field, i) => (this.samples + (lane >> 2) * SAMPLE.size + field + 16 * i) / 4 + (lane & 3);
    const inputs = operation === 'fetch' || operation === 'size' ? ints : floats;
    for (const [lane, fields] of lanes.entries()) {
      for (const [name, values] of Object.entries(fields))
        for (const [i, value] of [values].flat().entries()) inputs[indexOf(lane, SAMPLE[name], i)] = value;
    }
    run(record, this.samples, Math.ceil(lanes.length / 4));
    const outputs =
      operation === 'size' ? ints : { float: floats, int: ints, uint: new Uint32Array(ints.buffer) }[scalar];
    const channels = operation === 'size' ? [0, 1, 2] : type.isShadow ? [0] : [0, 1, 2, 3];
    return lanes.map((_, lane) => channels.map((i) => outputs[indexOf(lane, SAMPLE.result, i)]));
  }
}
