// A scene sets a context up, and returns the function that draws one frame.
import type { Context } from '../../client/node.ts';

export type Frame = (gl: Context) => void;
export type Scene = (gl: Context) => Frame | Promise<Frame>;

/** The same numbers from 0 to 1 on every run. */
export function randomNumbers(count: number): Float32Array {
  let state = 1;
  return Float32Array.from({ length: count }, () => {
    state = (state * 48271) % 0x7fffffff;
    return state / 0x7fffffff;
  });
}

export const clearAll: Frame = (gl) => gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);

/** The scene with its whole frame compiled into one display list. */
export const inList =
  (scene: Scene): Scene =>
  async (gl) => {
    const frame = await scene(gl);
    const list = await gl.genLists(1);
    gl.newList(list, gl.COMPILE);
    frame(gl);
    gl.endList();
    return (gl) => gl.callList(list);
  };

/** Looks along -z through a frustum of the benchmark's shape, whose near plane is at 1. */
export function perspective(gl: Context, far: number): void {
  gl.matrixMode(gl.PROJECTION);
  gl.frustum(-0.4, 0.4, -0.225, 0.225, 1, far);
  gl.matrixMode(gl.MODELVIEW);
}

/** Sets up a lit view of the square from -1 to 1 in x and y, from above and in front. */
export function viewHills(gl: Context): void {
  perspective(gl, 10);
  gl.translatef(0, 0, -3.5);
  gl.rotatef(-55, 1, 0, 0);
  for (const capability of [gl.LIGHTING, gl.LIGHT0, gl.NORMALIZE, gl.DEPTH_TEST]) gl.enable(capability);
}

export interface HillVertex {
  readonly position: readonly [number, number, number];
  readonly normal: readonly [number, number, number];
}

/** The vertex at a column and a row of hills that have `side` cells each way. */
export function hillVertex(column: number, row: number, side: number): HillVertex {
  const [x, y] = [column, row].map((step) => (2 * step) / side - 1);
  return {
    position: [x, y, (Math.sin(8 * x) * Math.sin(8 * y)) / 8],
    normal: [-Math.cos(8 * x) * Math.sin(8 * y), -Math.sin(8 * x) * Math.cos(8 * y), 1],
  };
}

/** Hills as a strip for each row. They are computed once, so that a frame's time is that of its calls. */
export function hills(triangles: number, beforeVertex?: (gl: Context, vertex: HillVertex) => void): Frame {
  const side = Math.round(Math.sqrt(triangles / 2));
  const strips = Array.from({ length: side }, (_, row) =>
    Array.from({ length: 2 * (side + 1) }, (_, i) => hillVertex(i >> 1, row + 1 - (i & 1), side)),
  );
  return (gl) => {
    clearAll(gl);
    for (const strip of strips) {
      gl.begin(gl.TRIANGLE_STRIP);
      for (const vertex of strip) {
        const { normal, position } = vertex;
        beforeVertex?.(gl, vertex);
        gl.normal3f(normal[0], normal[1], normal[2]);
        gl.vertex3f(position[0], position[1], position[2]);
      }
      gl.end();
    }
  };
}
