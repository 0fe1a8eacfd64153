import type { Heap } from '../../base/heap.ts';
import type { CapturedPrimitive, PrimitiveKind, ShadedVertex } from '../draw-state.ts';
import type { Clipper, Corners } from './clipper.ts';
import type { PrimitiveSink } from './primitive-stage.ts';
import { ADDRESS_BITS, CLIP_VERTEX, IS_BACK, RESETS_STIPPLE, type VertexLayout } from './records.ts';

/** Hands primitives back to the API as plain values. */
export class CaptureSink implements PrimitiveSink {
  constructor(
    private readonly heap: Heap,
    private readonly clipper: Clipper,
    private readonly layout: VertexLayout,
    private readonly depthSteps: number,
    private readonly capture: (primitive: CapturedPrimitive) => void,
  ) {}

  point(vertex: number, provoking: number): void {
    this.#report('point', [vertex], provoking);
  }

  line(a: number, b: number, provoking: number): void {
    this.#report('line', [a, b], provoking);
  }

  polygon({ vertices, count }: Corners, provoking: number): void {
    this.#report('triangle', [...vertices.subarray(0, count)], provoking);
  }

  #report(kind: PrimitiveKind, vertices: readonly number[], provoking: number): void {
    this.capture({
      kind,
      vertices: vertices.map((vertex) => ({ position: this.#positionOf(vertex), varyings: this.#varyingsOf(vertex) })),
      provoking: this.#varyingsOf(provoking & ADDRESS_BITS),
      isBack: (provoking & IS_BACK) !== 0,
      resetsStipple: (provoking & RESETS_STIPPLE) !== 0,
    });
  }

  #vectorAt(address: number): number[] {
    const { floats } = this.heap;
    const at = address >> 2;
    return [floats[at], floats[at + 1], floats[at + 2], floats[at + 3]];
  }

  #positionOf(vertex: number): number[] {
    const { clipper } = this;
    const [, , , w] = this.#vectorAt(vertex + CLIP_VERTEX.clip);
    return [clipper.window(vertex, 0), clipper.window(vertex, 1), clipper.window(vertex, 2) / this.depthSteps, w];
  }

  #varyingsOf(vertex: number): ShadedVertex['varyings'] {
    const stored = this.clipper.storedPartOf(vertex);
    const varyings: Record<string, number[]> = {};
    for (const name in this.layout.offsets) varyings[name] = this.#vectorAt(stored + this.layout.offsets[name]);
    return varyings;
  }
}
