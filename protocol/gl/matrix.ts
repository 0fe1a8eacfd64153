/** Sixteen numbers, column by column, as GL orders them. */
export type Matrix = readonly number[];
export type Vector = readonly number[];

export const IDENTITY: Matrix = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];

/** V8 stores this as an array of doubles, so a copy takes any number without being converted. */
const FRACTIONS = IDENTITY.map(() => 0.5);

export function multiply(a: Matrix, b: Matrix): Matrix {
  // Programs multiply matrices thousands of times in a frame, and V8 copies an array much faster than it grows one.
  const product = FRACTIONS.slice();
  for (let row = 0; row < 4; row++) {
    const first = a[row];
    const second = a[row + 4];
    const third = a[row + 8];
    const fourth = a[row + 12];
    for (let column = 0; column < 16; column += 4)
      product[column + row] =
        first * b[column] + second * b[column + 1] + third * b[column + 2] + fourth * b[column + 3];
  }
  return product;
}

export const transform = (m: Matrix, [x, y, z, w]: Vector): number[] =>
  [0, 1, 2, 3].map((row) => m[row] * x + m[row + 4] * y + m[row + 8] * z + m[row + 12] * w);

export const transpose = (m: Matrix): Matrix => m.map((_, i) => m[(i & 3) * 4 + (i >> 2)]);

/** Inverts by Gauss-Jordan elimination with row pivoting. Returns undefined for a singular matrix. */
export function invert(matrix: Matrix): Matrix | undefined {
  const [left, right] = [[...matrix], [...IDENTITY]];
  for (let column = 0; column < 4; column++) {
    const at = 4 * column;
    let pivot = column;
    for (let row = column + 1; row < 4; row++) if (Math.abs(left[at + row]) > Math.abs(left[at + pivot])) pivot = row;
    const scale = 1 / left[at + pivot];
    if (!Number.isFinite(scale)) return undefined;
    const factors = left.slice(at, at + 4);
    factors[pivot] = factors[column];
    for (const side of [left, right]) {
      for (let start = 0; start < 16; start += 4) {
        const value = side[start + pivot] * scale;
        side[start + pivot] = side[start + column];
        for (let row = 0; row < 4; row++)
          side[start + row] = row === column ? value : side[start + row] - factors[row] * value;
      }
    }
  }
  return right;
}

/**
 * Returns the matrix that transforms planes and normals (sections 2.10.3 and 2.11). GL leaves the singular case
 * undefined.
 */
export const inverseTranspose = (matrix: Matrix): Matrix => transpose(invert(matrix) ?? IDENTITY);

export const cross = (a: Vector, b: Vector): number[] =>
  [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);

export function normalize(vector: Vector): number[] {
  const x = vector[0];
  const y = vector[1];
  const z = vector[2];
  // `hypot` is slow, so it is kept for squares that overflow or lose their precision.
  const squared = x * x + y * y + z * z;
  const length = squared > 1e-200 && squared < 1e200 ? Math.sqrt(squared) : Math.hypot(x, y, z) || 1;
  return [x / length, y / length, z / length];
}

export const translation = (x: number, y: number, z: number): Matrix => [
  1,
  0,
  0,
  0,
  0,
  1,
  0,
  0,
  0,
  0,
  1,
  0,
  x,
  y,
  z,
  1,
];

export const scaling = (x: number, y: number, z: number): Matrix => [x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, 0, 0, 0, 1];

export function rotation(degrees: number, axis: Vector): Matrix {
  if (axis[0] === 0 && axis[1] === 0 && axis[2] === 0) return IDENTITY;
  const [x, y, z] = normalize(axis);
  const [s, c] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
  const k = 1 - c;
  // biome-ignore format: one column to a line
  return [
    x * x * k + c, y * x * k + z * s, z * x * k - y * s, 0,
    x * y * k - z * s, y * y * k + c, z * y * k + x * s, 0,
    x * z * k + y * s, y * z * k - x * s, z * z * k + c, 0,
    0, 0, 0, 1,
  ];
}

export function frustum(left: number, right: number, bottom: number, top: number, near: number, far: number): Matrix {
  const [width, height, depth] = [right - left, top - bottom, far - near];
  // biome-ignore format: one column to a line
  return [
    (2 * near) / width, 0, 0, 0,
    0, (2 * near) / height, 0, 0,
    (right + left) / width, (top + bottom) / height, -(far + near) / depth, -1,
    0, 0, (-2 * far * near) / depth, 0,
  ];
}

export function ortho(left: number, right: number, bottom: number, top: number, near: number, far: number): Matrix {
  const [width, height, depth] = [right - left, top - bottom, far - near];
  const center = translation(-(right + left) / width, -(top + bottom) / height, -(far + near) / depth);
  return multiply(center, scaling(2 / width, 2 / height, -2 / depth));
}
