import type { Context } from 'telegl/client';

export const allBuffers = (gl: Context) =>
  gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT | gl.ACCUM_BUFFER_BIT;

export const colorAt = async (gl: Context, x = 0, y = 0) => [
  ...(await gl.readPixels(x, y, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE)),
];
export const depthAt = async (gl: Context, x = 0, y = 0) =>
  (await gl.readPixels(x, y, 1, 1, gl.DEPTH_COMPONENT, gl.FLOAT))[0];
export const stencilAt = async (gl: Context, x = 0, y = 0) =>
  (await gl.readPixels(x, y, 1, 1, gl.STENCIL_INDEX, gl.INT))[0];
export const indexAt = async (gl: Context, x = 0, y = 0) =>
  (await gl.readPixels(x, y, 1, 1, gl.COLOR_INDEX, gl.INT))[0];

/** A pixel of the whole session's picture of a buffer, counted from the lower left. */
export async function shownAt(gl: Context, buffer, x = 0, y = 0) {
  const picture = await gl.frame({ format: 'raw', buffer, alpha: true });
  const at = 4 * ((gl.height - 1 - y) * gl.width + x);
  return [...picture.subarray(at, at + 4)];
}

/** What a pixel holds in each buffer, with depth and accumulation as bytes. */
export async function everythingAt(gl: Context, x = 0, y = 0) {
  const [color, [depth], [stencil], accum] = await Promise.all(
    ['front', 'depth', 'stencil', 'accum'].map((buffer) => shownAt(gl, buffer, x, y)),
  );
  return { color, depth, stencil, accum };
}

export const INITIAL = { color: [0, 0, 0, 0], depth: 255, stencil: 0, accum: [0, 0, 0, 0] };
export const CLEARED = { color: [51, 102, 153, 204], depth: 64, stencil: 0x5a, accum: [204, 153, 102, 51] };

/** The clear values that give CLEARED. */
export function setClearValues(gl: Context) {
  gl.clearColor(0.2, 0.4, 0.6, 0.8);
  gl.clearDepth(0.25);
  gl.clearStencil(0x5a);
  gl.clearAccum(0.8, 0.6, 0.4, 0.2);
}

export const readAll = (gl: Context, format = gl.RGBA, type = gl.UNSIGNED_BYTE) =>
  gl.readPixels(0, 0, gl.width, gl.height, format, type);

/** The index of the first difference, or -1. Vitest's deep equality is slow on pictures. */
export const firstDifference = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  a.length !== b.length
    ? Math.min(a.length, b.length)
    : Array.prototype.findIndex.call(a, (value, i) => value !== b[i]);
