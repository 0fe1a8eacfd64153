// Clears, the examples, and large batches in one state.
import { loadExample } from '../harness.ts';
import { clearAll, hills, hillVertex, inList, randomNumbers, type Scene, viewHills } from './scene.ts';

/**
 * Clears, and then draws a grid of points 32 pixels apart that write colour, depth and stencil. The points are cheap,
 * but they touch every tile, so the next clear has real work to do.
 */
export const clearAndDraw: Scene = (gl) => {
  const SPACING = 32;
  const { width, height } = gl;
  gl.ortho(0, width, 0, height, -1, 1);
  gl.enable(gl.DEPTH_TEST);
  gl.enable(gl.STENCIL_TEST);
  gl.stencilOp(gl.INCR, gl.INCR, gl.INCR);
  gl.clearColor(0.1, 0.2, 0.4, 1);
  return inList(() => (gl) => {
    clearAll(gl);
    gl.begin(gl.POINTS);
    for (let y = SPACING / 2; y < height; y += SPACING)
      for (let x = SPACING / 2; x < width; x += SPACING) gl.vertex2f(x + 0.5, y + 0.5);
    gl.end();
  })(gl);
};

export const example =
  (name: string): Scene =>
  async (gl) => {
    const draw = await loadExample(name, gl);
    return () => draw({ seconds: 1 });
  };

export const panels =
  (count: number): Scene =>
  ({ width, height }) => {
    const random = randomNumbers(4 * count);
    return (gl) => {
      gl.enable(gl.SCISSOR_TEST);
      for (let i = 0; i < random.length; i += 4) {
        gl.scissor((random[i] * width) | 0, (random[i + 1] * height) | 0, 20 + ((random[i + 2] * 300) | 0), 40);
        gl.clearColor(random[i + 3], random[i + 2], 0.5, 1);
        clearAll(gl);
      }
    };
  };

/** Lit hills in a display list. */
export const terrain = (triangles: number): Scene =>
  inList((gl) => {
    viewHills(gl);
    return hills(triangles);
  });

/** Lit hills from arrays, in which six triangles share each vertex. */
export const indexedMesh =
  (triangles: number): Scene =>
  (gl) => {
    const side = Math.round(Math.sqrt(triangles / 2));
    const stride = side + 1;
    const vertices = Array.from({ length: stride ** 2 }, (_, i) =>
      hillVertex(i % stride, Math.floor(i / stride), side),
    );
    const corners = [0, 1, stride, stride, 1, stride + 1];
    const indices = Uint32Array.from({ length: 6 * side * side }, (_, i) => {
      const cell = Math.floor(i / 6);
      return cell + Math.floor(cell / side) + corners[i % 6];
    });
    viewHills(gl);
    gl.enableClientState(gl.VERTEX_ARRAY);
    gl.enableClientState(gl.NORMAL_ARRAY);
    gl.vertexPointer(3, gl.FLOAT, 0, Float32Array.from(vertices.flatMap(({ position }) => position)));
    gl.normalPointer(gl.FLOAT, 0, Float32Array.from(vertices.flatMap(({ normal }) => normal)));
    return (gl) => {
      clearAll(gl);
      gl.drawElements(gl.TRIANGLES, indices.length, gl.UNSIGNED_INT, indices);
    };
  };

/** Blended squares, sent vertex by vertex in every frame. */
export const particles =
  (count: number): Scene =>
  () => {
    const random = randomNumbers(3 * count);
    return (gl) => {
      clearAll(gl);
      gl.enable(gl.BLEND);
      gl.blendFunc(gl.SRC_ALPHA, gl.ONE);
      gl.begin(gl.QUADS);
      for (let i = 0; i < random.length; i += 3) {
        const x = 2 * random[i] - 1;
        const y = 2 * random[i + 1] - 1;
        gl.color4f(1, random[i + 2], 0.2, 0.5);
        gl.vertex2f(x, y);
        gl.vertex2f(x + 0.018, y);
        gl.vertex2f(x + 0.018, y + 0.032);
        gl.vertex2f(x, y + 0.032);
      }
      gl.end();
    };
  };

/** A spiral of short lines from a vertex array. */
export const spiral =
  (count: number): Scene =>
  () => {
    const points = Float32Array.from(
      { length: 2 * count },
      (_, i) => ((i >> 1) / count) * (i & 1 ? Math.sin : Math.cos)((i >> 1) / 100),
    );
    return (gl) => {
      clearAll(gl);
      gl.enableClientState(gl.VERTEX_ARRAY);
      gl.vertexPointer(2, gl.FLOAT, 0, points);
      gl.drawArrays(gl.LINE_STRIP, 0, count);
    };
  };
