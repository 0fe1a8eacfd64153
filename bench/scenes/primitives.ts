// Scenes of primitives that need more than a filled triangle does: clipping, coverage, or outlines.
import type { Context } from '../../client/node.ts';
import { clearAll, hills, perspective, randomNumbers, type Scene, viewHills } from './scene.ts';

/** The inside of a tube of long, thin triangles, each of which has a corner behind the eye. */
export const nearPlane =
  (count: number): Scene =>
  (gl) => {
    const [RADIUS, BEHIND, AHEAD] = [0.25, 1, -6];
    const random = randomNumbers(count + 2);
    const ring = Float32Array.from(
      { length: 2 * (count + 2) },
      (_, i) => RADIUS * (i & 1 ? Math.sin : Math.cos)((2 * Math.PI * (i >> 1)) / count),
    );
    perspective(gl, 10);
    gl.enable(gl.DEPTH_TEST);
    return (gl) => {
      clearAll(gl);
      gl.begin(gl.TRIANGLE_STRIP);
      for (let i = 0; i < count + 2; i++) {
        gl.color3f(random[i], 0.5 + 2 * ring[2 * i], i & 1);
        gl.vertex3f(ring[2 * i], ring[2 * i + 1], i & 1 ? AHEAD : BEHIND);
      }
      gl.end();
    };
  };

function antialias(gl: Context, capability: number): void {
  gl.enable(capability);
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA);
}

export const smoothPoints =
  (count: number): Scene =>
  (gl) => {
    const random = randomNumbers(3 * count);
    antialias(gl, gl.POINT_SMOOTH);
    gl.pointSize(5);
    return (gl) => {
      clearAll(gl);
      gl.begin(gl.POINTS);
      for (let i = 0; i < random.length; i += 3) {
        gl.color3f(1, random[i + 2], 0.4);
        gl.vertex2f(2 * random[i] - 1, 2 * random[i + 1] - 1);
      }
      gl.end();
    };
  };

/** Lines in every direction, up to 70 pixels long. */
export const smoothLines =
  (count: number): Scene =>
  (gl) => {
    const random = randomNumbers(4 * count);
    antialias(gl, gl.LINE_SMOOTH);
    gl.lineWidth(1.5);
    return (gl) => {
      clearAll(gl);
      gl.begin(gl.LINES);
      for (let i = 0; i < random.length; i += 4) {
        const x = 2 * random[i] - 1;
        const y = 2 * random[i + 1] - 1;
        gl.color3f(random[i + 2], random[i + 3], 1);
        gl.vertex2f(x, y);
        gl.vertex2f(x + 0.16 * (random[i + 2] - 0.5), y + 0.28 * (random[i + 3] - 0.5));
      }
      gl.end();
    };
  };

export const wireframe =
  (triangles: number): Scene =>
  (gl) => {
    viewHills(gl);
    gl.polygonMode(gl.FRONT_AND_BACK, gl.LINE);
    return hills(triangles);
  };
