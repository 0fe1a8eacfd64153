// From an attribute's array to floats, for four vertices at once.
import type { Views } from '../../base/heap.ts';
import { fromHalf } from '../../wasm/halves.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, F64x2, I32x4, transpose } from '../../wasm/vectors.ts';
import type { Attribute, ComponentType, VertexFormat } from '../draw-state.ts';
import type { HeapBuffer } from './buffer.ts';
import { ATTRIBUTE, VERTEX_JOB } from './records.ts';

const DEFAULT_COMPONENTS = [0, 0, 0, 1];
const FOUR = [0, 1, 2, 3];

/** The packed types have four components in four bytes. */
const COMPONENT_BYTES: Record<ComponentType, number> = {
  int8: 1,
  uint8: 1,
  int16: 2,
  uint16: 2,
  int32: 4,
  uint32: 4,
  float16: 2,
  float32: 4,
  float64: 8,
  'int2-10-10-10': 1,
  'uint2-10-10-10': 1,
};

/**
 * Loads an element of each of four vertices, and returns one vector for each 32-bit word. A load may run past the
 * element, and those words are not used.
 */
const wordsAt = (addresses: readonly I32[]): I32x4[] =>
  transpose(addresses.map((address) => I32x4.load(address).keep())).map((word) => word.keep());

function unpacked(addresses: readonly I32[], { type, scaling }: VertexFormat): F32x4[] {
  const isSigned = type.startsWith('int');
  const words = wordsAt(addresses);
  return FOUR.map((component) => {
    const isPacked = type.endsWith('-10');
    const bits = isPacked ? (component < 3 ? 10 : 2) : 8 * COMPONENT_BYTES[type];
    const start = component * (isPacked ? 10 : bits);
    const highest = words[start >> 5].shl(32 - bits - (start & 31));
    const whole = isSigned ? highest.shr(32 - bits) : highest.shrUnsigned(32 - bits);
    if (type === 'float16') return fromHalf(whole);
    if (scaling === 'integer') return whole.asF32x4;
    const value = type === 'uint32' ? whole.unsignedToF32x4() : whole.toF32x4();
    if (scaling === 'none') return value;
    if (scaling === 'normalized' && isSigned) return value.div(2 ** (bits - 1) - 1).max(-1);
    return (isSigned ? value.mul(2).add(1) : value).div(2 ** bits - 1);
  });
}

function components(addresses: readonly I32[], format: VertexFormat): F32x4[] {
  if (format.type === 'float32') return wordsAt(addresses).map((word) => word.asF32x4);
  if (format.type !== 'float64') return unpacked(addresses, format);
  const narrowed = (address: I32): F32x4 =>
    F64x2.load(address).toF32x4().shuffle(F64x2.load(address, 16).toF32x4(), 0, 1, 4, 5).keep();
  return transpose(addresses.map(narrowed));
}

/**
 * What picks an attribute's element: the vertex's number, the instance's number, or the instance's number divided by a
 * divisor.
 */
export type Stepping = 'vertex' | 'instance' | 'divided';

export function steppingOf(attribute: Attribute | undefined): Stepping {
  return !attribute?.divisor ? 'vertex' : attribute.divisor === 1 ? 'instance' : 'divided';
}

export function dividedInstances(attribute: I32, instances: I32x4): I32x4 {
  const quotient = (lane: number): I32 => instances.lane(lane).divUnsigned(I32.load(attribute, ATTRIBUTE.divisor));
  return [1, 2, 3].reduce((all, lane) => all.withLane(lane, quotient(lane)), I32x4.splat(quotient(0)));
}

/** `attribute` is the address of an ATTRIBUTE record. Returns the four components. */
export function fetchAttribute(attribute: I32, format: VertexFormat, elements: I32x4): F32x4[] {
  const addresses = elements
    .minUnsigned(I32x4.loadSplat(attribute, ATTRIBUTE.last))
    .mul(I32x4.loadSplat(attribute, ATTRIBUTE.stride))
    .add(I32x4.splat(I32.load(attribute, ATTRIBUTE.address)))
    .keep();
  const stored = components(
    FOUR.map((lane) => addresses.lane(lane).keep()),
    format,
  );
  const missing = (value: number): F32x4 => (format.scaling === 'integer' ? I32x4.of(value).asF32x4 : F32x4.of(value));
  return FOUR.map((i) => (i < format.size ? stored[i] : missing(DEFAULT_COMPONENTS[i])).keep());
}

/** Writes the ATTRIBUTE records of a VERTEX_JOB, and returns the formats. */
export function writeAttributes(
  views: Views,
  job: number,
  attributes: readonly (Attribute | undefined)[],
): (VertexFormat | undefined)[] {
  return attributes.map((attribute, location) => {
    if (!attribute) return undefined;
    const { buffer, offset, stride, format } = attribute;
    const { address, size } = buffer as HeapBuffer;
    const spare = size - offset - format.size * COMPONENT_BYTES[format.type];
    const record = job + VERTEX_JOB.attributes + location * ATTRIBUTE.size;
    // An array that has no element at all reads the zeros at the start of memory.
    views.setInt(record + ATTRIBUTE.address, spare < 0 ? 0 : address + offset);
    views.setInt(record + ATTRIBUTE.stride, stride);
    if (attribute.divisor) views.setInt(record + ATTRIBUTE.divisor, attribute.divisor);
    views.setInt(record + ATTRIBUTE.last, spare < 0 || stride === 0 ? 0 : Math.floor(spare / stride));
    return format;
  });
}
