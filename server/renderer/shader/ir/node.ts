// A shader as a graph of scalar operations. No operation has a side effect, so a node may be computed anywhere after
// its operands, and only the nodes that an output needs are computed at all.
import type { SampleRequest } from '../../sampling/requests.ts';
import type { Graph } from './graph.ts';
import type { PrimitiveName } from './primitives.ts';

/** Words that a shader indexes as it runs: part of a uniform block, or values that are the same for a whole draw. */
export type Table =
  { readonly block: number; readonly first: number; readonly end: number } | { readonly nodes: readonly Node[] };

export type InputName =
  | 'active'
  | 'attribute'
  | 'vertexId'
  | 'instanceId'
  | 'smooth'
  | 'centroid'
  | 'flat'
  | 'fragCoord'
  | 'frontFacing'
  | 'pointCoord'
  | 'unknown';

/**
 * The numbers of two blocks that `uniform` operations read. A program's own uniform blocks are numbered after these.
 */
export const BUILTIN_BLOCK = 0;
export const DEFAULT_BLOCK = 1;
export const FIRST_NAMED_BLOCK = 2;

export const BUILTIN_WORDS = { near: 0, far: 1, drawId: 2 };

export type Operation =
  | { readonly kind: 'constant'; readonly bits: number }
  | { readonly kind: 'primitive'; readonly name: PrimitiveName }
  /** Reads a uniform. If the node has an operand, that is added to `word`. */
  | { readonly kind: 'uniform'; readonly block: number; readonly word: number }
  | { readonly kind: 'gather'; readonly table: number; readonly word: number }
  | { readonly kind: 'input'; readonly name: InputName; readonly index: number }
  /** Each operand goes to its field of a SAMPLE record. The result is read by the `texel` nodes that follow. */
  | { readonly kind: 'sample'; readonly sampler: number; readonly request: SampleRequest; readonly fields: number[] }
  | { readonly kind: 'texel'; readonly component: number }
  /** The value that its operand has at the end of a region. It may be anything if the region was skipped. */
  | { readonly kind: 'result'; readonly region: Region }
  /**
   * In a loop's first turn this is its first operand. In later turns it is what its second operand was in the turn
   * before.
   */
  | { readonly kind: 'carried'; readonly region: Region };

/**
 * A part of the shader that is either a guard or a loop. A guard is skipped if its condition holds in no lane. A loop
 * runs again if its condition holds in any lane.
 */
export class Region {
  readonly depth: number;
  condition: Node | undefined;
  /** The nodes that were made within it have ids from `first` up to `end`. */
  end = Number.POSITIVE_INFINITY;

  constructor(
    readonly kind: 'root' | 'guard' | 'loop',
    readonly parent: Region | undefined,
    readonly first: number,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }
}

/** A number stands for a float. */
export type Operand = Node | number;

// biome-ignore format: one operation to a line
export class Node {
  constructor(
    readonly graph: Graph,
    readonly id: number,
    readonly operation: Operation,
    readonly operands: Node[],
    /** A node that is not varying has one value for a whole draw. */
    readonly isVarying: boolean,
  ) {}

  /** The node's bits if it is a constant. */
  get bits(): number | undefined { return this.operation.kind === 'constant' ? this.operation.bits : undefined; }
  apply(name: PrimitiveName, ...others: Operand[]): Node { return this.graph.apply(name, this, ...others); }
  /** Applies an operation whose second operand is an integer constant. */
  applyInt(name: PrimitiveName, value: number): Node { return this.apply(name, this.graph.int(value)); }
  add(other: Operand): Node { return this.apply('add', other); }
  sub(other: Operand): Node { return this.apply('sub', other); }
  subFrom(other: Operand): Node { return this.graph.apply('sub', other, this); }
  mul(other: Operand): Node { return this.apply('mul', other); }
  div(other: Operand): Node { return this.apply('div', other); }
  inverse(): Node { return this.graph.apply('div', 1, this); }
  min(other: Operand): Node { return this.apply('min', other); }
  max(other: Operand): Node { return this.apply('max', other); }
  /** NaN becomes `low`. */
  clamp(low: Operand, high: Operand): Node { return this.graph.apply('max', low, this).min(high); }
  abs(): Node { return this.applyInt('and', 0x7fffffff); }
  neg(): Node { return this.applyInt('xor', 1 << 31); }
  signBit(): Node { return this.applyInt('and', 1 << 31); }
  sqrt(): Node { return this.apply('sqrt'); }
  floor(): Node { return this.apply('floor'); }
  eq(other: Operand): Node { return this.apply('eq', other); }
  lt(other: Operand): Node { return this.apply('lt', other); }
  gt(other: Operand): Node { return this.graph.apply('lt', other, this); }
  and(other: Operand): Node { return this.apply('and', other); }
  andNot(other: Node): Node { return this.apply('andNot', other); }
  or(other: Node): Node { return this.apply('or', other); }
  xor(other: Node): Node { return this.apply('xor', other); }
  not(): Node { return this.applyInt('xor', -1); }
  /** Picks one of two values by this node, which is a boolean. */
  select(ifTrue: Operand, ifFalse: Operand): Node { return this.apply('select', ifTrue, ifFalse); }
}
