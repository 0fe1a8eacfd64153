import { createCanvas } from 'telegl/webgl';
import { expect, onTestFinished } from 'vitest';

/** A context that ends with the current test, and must have raised no error by then. */
export function context(attributes = {}, { type = 'webgl2', width = 4, height = 4, ...options } = {}) {
  const canvas = createCanvas(width, height, options);
  const gl = canvas.getContext(type, { antialias: false, ...attributes });
  onTestFinished(() => {
    const error = gl.getError();
    canvas.close();
    expect(error).toBe(gl.NO_ERROR);
  });
  return gl;
}
