import type { OutputState, RasterState, Vector } from '../draw-state.ts';
import { FORMATS } from '../images/formats.ts';

/**
 * The transform is window = scale * normalised device coordinates + offset, in pixels and in steps of the depth buffer.
 */
export interface ViewportTransform {
  readonly scale: Vector;
  readonly offset: Vector;
  /** The depth of the far end of the depth buffer's range. */
  readonly depthSteps: number;
}

/** The smallest offset that is sure to separate two polygons: interpolation in floats can be off by a step. */
export const RESOLVABLE_DEPTH = 2;

export const depthStepsOf = ({ depth }: OutputState): number => FORMATS[depth?.surface.format ?? 'depth24'].highest[0];

export function viewportTransform({ viewport, depthRange }: RasterState, output: OutputState): ViewportTransform {
  const depthSteps = depthStepsOf(output);
  const { left, bottom, right, top } = viewport;
  const [near, far] = [depthRange[0] * depthSteps, depthRange[1] * depthSteps];
  return {
    scale: [(right - left) / 2, (top - bottom) / 2, (far - near) / 2],
    offset: [(right + left) / 2, (top + bottom) / 2, (far + near) / 2],
    depthSteps,
  };
}
