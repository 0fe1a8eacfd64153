// What a kind of shading plugs into the pipeline. APIs get stages from the device and only hand them back.
import type { Routine } from '../wasm/cache.ts';
import type { Texture } from './draw-state.ts';
import type { SpanKey } from './fragment/key.ts';
import type { VertexLayout } from './vertex/records.ts';
import type { VertexKey } from './vertex/routine.ts';

export interface VertexStage<Uniforms> {
  readonly layout: VertexLayout;
  /** Shades `count` vertices of a VERTEX_JOB from `first` on. It may write over the three that follow. */
  shade(key: VertexKey, uniforms: Uniforms, job: number, first: number, count: number): void;
}

export interface FragmentStage {
  readonly textures: readonly Texture[];
  /** The size of the values that its routine reads. They follow the DRAW record. */
  readonly recordBytes: number;
  writeRecord(address: number): void;
  /** `run(block, x, y)` draws one block of the bin of the tile whose corner is at (x, y). */
  routine(key: SpanKey, layout: VertexLayout): Routine;
}
