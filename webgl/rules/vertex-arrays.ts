// Vertex attributes and vertex array objects (OpenGL ES 3.0, sections 2.8 to 2.11).
import { enums, GL } from '../../protocol/webgl/constants.ts';
import { checkEnum, checkIndex, checkNotNegative, invalidOperation, invalidValue } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { VertexArray, VertexAttribute } from '../objects.ts';
import { PIXEL_TYPES } from '../pixel-layout.ts';
import type { State } from '../state.ts';
import { DIRTY } from '../state.ts';
import { hold } from './lifetime.ts';

const WEBGL1_TYPES = enums('BYTE UNSIGNED_BYTE SHORT UNSIGNED_SHORT FLOAT');
const INTEGER_TYPES = enums('BYTE UNSIGNED_BYTE SHORT UNSIGNED_SHORT INT UNSIGNED_INT');
const PACKED_TYPES = enums('INT_2_10_10_10_REV UNSIGNED_INT_2_10_10_10_REV');
const WEBGL2_TYPES = [...INTEGER_TYPES, ...PACKED_TYPES, GL.FLOAT, GL.HALF_FLOAT];
const CONSTANT_TYPES = enums('FLOAT INT UNSIGNED_INT');

export function attributeAt(state: State, index: number): VertexAttribute {
  checkIndex('the attribute', index, LIMITS.attributes);
  return state.vertexArray.attributes[index];
}

function touchAttributes(state: State): void {
  state.vertexArray.version++;
  state.touch(DIRTY.vertices);
}

function setField<Key extends 'isEnabled' | 'divisor'>(
  state: State,
  index: number,
  key: Key,
  value: VertexAttribute[Key],
) {
  const attribute = attributeAt(state, index);
  if (attribute[key] !== value) touchAttributes(state);
  attribute[key] = value;
}

function setPointer(
  state: State,
  index: number,
  size: number,
  type: number,
  isNormalized: boolean,
  stride: number,
  offset: number,
  isInteger = false,
): void {
  const attribute = attributeAt(state, index);
  checkEnum('type', type, isInteger ? INTEGER_TYPES : state.version === 2 ? WEBGL2_TYPES : WEBGL1_TYPES);
  if (size < 1 || size > 4) throw invalidValue('the size must be from 1 to 4');
  if (stride < 0 || stride > 255) throw invalidValue('the stride must be from 0 to 255');
  checkNotNegative('the offset', offset);
  const isPacked = PACKED_TYPES.includes(type);
  const bytes = PIXEL_TYPES.get(type)?.bytes ?? 4;
  if (isPacked && size !== 4) throw invalidOperation('a packed type needs a size of 4');
  if (offset % bytes || stride % bytes)
    throw invalidOperation(`the offset and the stride must be multiples of ${bytes}`);
  if (!state.buffers.array && offset) throw invalidOperation('no buffer is bound to ARRAY_BUFFER');
  const isSameFormat =
    attribute.size === size &&
    attribute.type === type &&
    attribute.isNormalized === isNormalized &&
    attribute.isInteger === isInteger;
  const isSamePlace =
    attribute.buffer === state.buffers.array && attribute.stride === stride && attribute.offset === offset;
  if (isSameFormat && isSamePlace) return;
  attribute.buffer = hold(state, attribute.buffer, state.buffers.array);
  attribute.size = size;
  attribute.type = type;
  attribute.isNormalized = isNormalized;
  attribute.isInteger = isInteger;
  attribute.stride = stride;
  attribute.elementBytes = isPacked ? bytes : bytes * size;
  attribute.offset = offset;
  touchAttributes(state);
}

export const VERTEX_ARRAY_RULES = {
  bindVertexArray(state: State, array: VertexArray | null) {
    if (array) array.target = GL.VERTEX_ARRAY_BINDING;
    const next = array ?? state.defaultVertexArray;
    if (next !== state.vertexArray) state.touch(DIRTY.vertices);
    state.vertexArray = next;
  },

  enableVertexAttribArray: (state: State, index: number) => setField(state, index, 'isEnabled', true),
  disableVertexAttribArray: (state: State, index: number) => setField(state, index, 'isEnabled', false),
  vertexAttribDivisor: (state: State, index: number, divisor: number) => setField(state, index, 'divisor', divisor),
  vertexAttribPointer: setPointer,

  vertexAttribIPointer: (state: State, index: number, size: number, type: number, stride: number, offset: number) =>
    setPointer(state, index, size, type, false, stride, offset, true),

  /** Every `vertexAttrib` method, with all four values and their type. */
  vertexAttrib(state: State, index: number, type: number, words: Int32Array) {
    attributeAt(state, index);
    checkEnum('type', type, CONSTANT_TYPES);
    if (words.length !== 4) throw invalidValue('an attribute has four values');
    state.constantWords.set(words, index * 4);
    state.constantTypes[index] = type;
    state.touch(DIRTY.vertices);
  },
};
