import type { Heap } from '../../base/heap.ts';
import { floatBits } from '../../base/numbers.ts';
import type { PrimitiveKind } from '../draw-state.ts';
import { putPrimitive } from './assembly.ts';
import { CLIPPED_PRIMITIVES } from './chunk.ts';
import { type Corners, MAX_CUTS } from './clipper.ts';
import type { PrimitiveSink } from './primitive-stage.ts';
import { PRIMITIVE } from './records.ts';

/** Collects what the primitive stage makes, as PRIMITIVE records for the binner. */
export class PrimitiveList implements PrimitiveSink {
  /** The kind of each record. A polygon's front and back may be drawn differently, and their order must be kept. */
  readonly kinds = new Array<PrimitiveKind>(CLIPPED_PRIMITIVES).fill('point');
  count = 0;

  constructor(
    private readonly heap: Heap,
    readonly address: number,
  ) {}

  /** Whether it can take all that one primitive may become. */
  get hasRoom(): boolean {
    return this.count + 3 + MAX_CUTS <= CLIPPED_PRIMITIVES;
  }

  point(vertex: number, provoking: number, depthOffset: number): void {
    this.#add('point', vertex, vertex, floatBits(depthOffset), provoking);
  }

  line(a: number, b: number, provoking: number, depthOffset: number): void {
    this.#add('line', a, b, floatBits(depthOffset), provoking);
  }

  polygon({ vertices, count }: Corners, provoking: number): void {
    for (let i = 2; i < count; i++) this.#add('triangle', vertices[0], vertices[i - 1], vertices[i], provoking);
  }

  #add(kind: PrimitiveKind, a: number, b: number, c: number, provoking: number): void {
    putPrimitive(this.heap.ints, (this.address + this.count * PRIMITIVE.size) >> 2, a, b, c, provoking);
    this.kinds[this.count++] = kind;
  }
}
