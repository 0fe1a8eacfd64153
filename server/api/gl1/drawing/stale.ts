/** The parts of the device's draw state, as bits. A command names those that it may change. */
export const STALE = {
  /** The matrices and the materials. */
  uniforms: 1,
  vertex: 2,
  raster: 4,
  fragment: 8,
  output: 16,
  all: 31,
};
