// What a kind of shading plugs into the pipeline. APIs get stages from the device and only hand them back.
import type { Routine } from '../wasm/cache.ts';
import type { BinnerKey } from './binning/binner.ts';
import type { DrawState, PrimitiveKind, ShaderTexture, Texture } from './draw-state.ts';
import type { RectangleContent } from './fragment/key.ts';
import type { VertexLayout } from './vertex/records.ts';
import type { VertexKey } from './vertex/routine.ts';

export interface VertexStage<Uniforms> {
  readonly layout: VertexLayout;
  /** The textures that a shader samples. */
  readonly sampled?: readonly ShaderTexture[];
  /** For each buffer of transform feedback, where its words lie in a stored vertex. */
  readonly feedback?: readonly (readonly number[])[];
  /**
   * Shades up to `count` vertices of a VERTEX_JOB from `first` on, and returns the first that it did not shade. It may
   * overwrite the three vertices after them.
   */
  shade(key: VertexKey, uniforms: Uniforms, job: number, first: number, count: number): number;
}

export interface FragmentRoutines {
  readonly binner: BinnerKey;
  /** `run(block, x, y, scratch)` draws one block of the bin of the tile whose corner is at (x, y). */
  readonly routine: Routine;
}

export interface FragmentStage {
  /** `textures` are those of fixed function, and `sampled` those of a shader. */
  readonly textures: readonly Texture[];
  readonly sampled?: readonly ShaderTexture[];
  /** The size of the values that its routine reads. They follow the DRAW record. */
  readonly recordBytes: number;
  /** The memory that its routine needs for each thread. */
  readonly scratchBytes?: number;
  writeRecord(address: number, uniforms: unknown): void;
  routines(state: DrawState, kind: PrimitiveKind, content?: RectangleContent): FragmentRoutines;
}
