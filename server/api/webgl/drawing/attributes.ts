// Where a draw's vertex attributes come from.
import { bytesOf } from '../../../../protocol/gl/elements.ts';
import { GL } from '../../../../protocol/webgl/constants.ts';
import type { VertexArray, VertexAttribute } from '../../../../webgl/objects.ts';
import type { State } from '../../../../webgl/state.ts';
import { reuse } from '../../../base/equality.ts';
import type { Attribute, ComponentType, Device, VertexBuffer, VertexFormat } from '../../../renderer/device.ts';
import { COMPONENT_TYPES } from '../../enums.ts';
import type { Buffers } from '../buffers.ts';
import { memoryOf } from '../buffers.ts';

const VECTOR_BYTES = 16;

const TYPES: Readonly<Record<number, ComponentType>> = {
  ...COMPONENT_TYPES,
  [GL.HALF_FLOAT]: 'float16',
  [GL.INT_2_10_10_10_REV]: 'int2-10-10-10',
  [GL.UNSIGNED_INT_2_10_10_10_REV]: 'uint2-10-10-10',
};

const FORMATS = new Map<number, VertexFormat>();

/** Returns the same object for equal formats, so that they can be compared by identity. */
function formatOf(glType: number, size: number, isInteger: boolean, isNormalized: boolean): VertexFormat {
  const key = (glType << 5) | (size << 2) | (Number(isInteger) << 1) | Number(isNormalized);
  let format = FORMATS.get(key);
  if (!format) {
    const type = TYPES[glType];
    const isFraction = isNormalized && !type.startsWith('float');
    format = { type, size, scaling: isInteger ? 'integer' : isFraction ? 'normalized' : 'none' };
    FORMATS.set(key, format);
  }
  return format;
}

export class Attributes {
  readonly #derived = new WeakMap<VertexArray, { readonly version: number; readonly attributes: Attribute[] }>();
  /** The constant attributes as the device has them, followed by a vector of zeros. */
  #constants: VertexBuffer | undefined;
  #words = new Int32Array(0);
  #types: number[] = [];
  #typesVersion = 0;

  constructor(
    private readonly device: Device,
    private readonly state: State,
    private readonly buffers: Buffers,
  ) {}

  /** Returns the attributes of the vertex array that is in use, by location. Throws OutOfMemory. */
  derive(): readonly Attribute[] {
    const { vertexArray } = this.state;
    const constants = this.#updateConstants();
    const version = vertexArray.version + this.buffers.memoryVersion + this.#typesVersion;
    const old = this.#derived.get(vertexArray);
    if (old?.version === version) return old.attributes;
    const fresh = vertexArray.attributes.map((each, location) => this.#attribute(each, location, constants));
    const attributes = reuse(old?.attributes, fresh);
    this.#derived.set(vertexArray, { version, attributes });
    return attributes;
  }

  close(): void {
    this.#constants?.free();
  }

  #updateConstants(): VertexBuffer {
    const { constantWords, constantTypes } = this.state;
    if (!this.#constants) {
      this.#constants = this.device.createBuffer(constantWords.byteLength + VECTOR_BYTES);
      this.#constants.bytes.fill(0);
      this.#words = new Int32Array(constantWords.length);
    }
    let [isSame, hasSameTypes] = [true, true];
    for (let i = 0; i < constantWords.length; i++) isSame &&= constantWords[i] === this.#words[i];
    for (let i = 0; i < constantTypes.length; i++) hasSameTypes &&= constantTypes[i] === this.#types[i];
    if (!isSame) {
      this.#words.set(constantWords);
      this.#constants.write(0, bytesOf(constantWords));
    }
    if (!hasSameTypes) {
      this.#types = [...constantTypes];
      this.#typesVersion++;
    }
    return this.#constants;
  }

  #attribute(attribute: VertexAttribute, location: number, constants: VertexBuffer): Attribute {
    if (!attribute.isEnabled) {
      const type = this.#types[location];
      const format = formatOf(type, 4, type !== GL.FLOAT, false);
      return { buffer: constants, offset: VECTOR_BYTES * location, stride: 0, format };
    }
    const { offset, stride, elementBytes, divisor } = attribute;
    const format = formatOf(attribute.type, attribute.size, attribute.isInteger, attribute.isNormalized);
    const buffer = attribute.buffer && memoryOf(attribute.buffer);
    if (!buffer || offset + elementBytes > buffer.bytes.length)
      return { buffer: constants, offset: this.#words.byteLength, stride: 0, format };
    return { buffer, offset, stride: stride || elementBytes, format, divisor };
  }
}
