// The helpers of GLU that nearly every program uses. The thin client does not carry them.
import { cross, invert, type Matrix, multiply, normalize, transform } from '../../../protocol/gl/matrix.ts';
import type { Context } from '../context.ts';
import type { Numbers } from '../types.ts';

export { build2DMipmaps } from './mipmaps.ts';

type Point = [x: number, y: number, z: number];

/** Multiplies the current matrix by a perspective projection. `fovy` is in degrees. */
export function perspective(gl: Context, fovy: number, aspect: number, zNear: number, zFar: number): void {
  const top = zNear * Math.tan((fovy * Math.PI) / 360);
  gl.frustum(-top * aspect, top * aspect, -top, top, zNear, zFar);
}

export function ortho2D(gl: Context, left: number, right: number, bottom: number, top: number): void {
  gl.ortho(left, right, bottom, top, -1, 1);
}

/** Multiplies the current matrix by a view from the eye towards the centre. */
// biome-ignore format: three points
export function lookAt(
  gl: Context,
  eyeX: number, eyeY: number, eyeZ: number,
  centerX: number, centerY: number, centerZ: number,
  upX: number, upY: number, upZ: number,
): void {
  const back = normalize([eyeX - centerX, eyeY - centerY, eyeZ - centerZ]);
  const right = normalize(cross([upX, upY, upZ], back));
  const up = cross(back, right);
  gl.multMatrixd([...[0, 1, 2].flatMap((i) => [right[i], up[i], back[i], 0]), 0, 0, 0, 1]);
  gl.translated(-eyeX, -eyeY, -eyeZ);
}

/**
 * Narrows the view to a box around (x, y) in window coordinates. Call it before the projection. An empty box does
 * nothing.
 */
export function pickMatrix(gl: Context, x: number, y: number, width: number, height: number, viewport: Numbers): void {
  if (width <= 0 || height <= 0) return;
  gl.translated((viewport[2] - 2 * (x - viewport[0])) / width, (viewport[3] - 2 * (y - viewport[1])) / height, 0);
  gl.scaled(viewport[2] / width, viewport[3] / height, 1);
}

function objectToWindow(modelview: Numbers, projection: Numbers, viewport: Numbers): Matrix {
  const [halfWidth, halfHeight] = [viewport[2] / 2, viewport[3] / 2];
  const window = [
    halfWidth,
    0,
    0,
    0,
    0,
    halfHeight,
    0,
    0,
    0,
    0,
    0.5,
    0,
    viewport[0] + halfWidth,
    viewport[1] + halfHeight,
    0.5,
    1,
  ];
  return multiply(window, multiply(Array.from(projection), Array.from(modelview)));
}

function mapPoint(matrix: Matrix | undefined, point: Point): Point | null {
  const [x, y, z, w] = matrix ? transform(matrix, [...point, 1]) : [0, 0, 0, 0];
  return w === 0 ? null : [x / w, y / w, z / w];
}

/** A point's window coordinates, or null if it has none. */
export function project(
  x: number,
  y: number,
  z: number,
  modelview: Numbers,
  projection: Numbers,
  viewport: Numbers,
): Point | null {
  return mapPoint(objectToWindow(modelview, projection, viewport), [x, y, z]);
}

/** The object coordinates of a point in the window, or null if the matrices cannot be inverted. */
export function unProject(
  x: number,
  y: number,
  z: number,
  modelview: Numbers,
  projection: Numbers,
  viewport: Numbers,
): Point | null {
  return mapPoint(invert(objectToWindow(modelview, projection, viewport)), [x, y, z]);
}
