// How a shader asks a sampler routine for texels.
import type { SamplerType } from '../../../glsl/types.ts';
import { layout } from '../../wasm/layout.ts';

/** One texture function of a shader. */
export interface SampleRequest {
  readonly type: SamplerType;
  /**
   * Says where the level of detail comes from. With `implicit`, the four lanes are a quad and it comes from their
   * differences, and `bias` adds `lod` to that. With `lod` it is that field alone, with `base` it is zero, and with
   * gradients it comes from `dx` and `dy`. `fetch` takes integer coordinates and an integer `lod`, and gives zeros out
   * of range. `size` takes only an integer `lod`, and gives integers.
   */
  readonly operation: 'implicit' | 'bias' | 'lod' | 'base' | 'gradient' | 'fetch' | 'size';
  /** The offset in texels. */
  readonly offset: readonly number[] | undefined;
}

/** The arguments and the result for four lanes. Each component is one vector. The shader has done any projection. */
export const SAMPLE = layout({
  /** s and t, and then r or the layer. */
  coordinates: 48,
  /** What a shadow sampler compares. */
  reference: 16,
  lod: 16,
  dx: 48,
  dy: 48,
  /** Red, green, blue and alpha. A shadow sampler gives only the first. */
  result: 64,
});
