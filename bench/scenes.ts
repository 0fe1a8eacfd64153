// What the benchmarks draw. Each scene sets a context up, and returns the function that draws one frame.
import type { Context } from '../client/node.ts';
import { loadExample } from './harness.ts';

export type Frame = (gl: Context) => void;
export type Scene = (gl: Context) => Frame | Promise<Frame>;

/** The same numbers from 0 to 1 on every run. */
function randomNumbers(count: number): Float32Array {
  let state = 1;
  return Float32Array.from({ length: count }, () => {
    state = (state * 48271) % 0x7fffffff;
    return state / 0x7fffffff;
  });
}

const clearAll: Frame = (gl) => gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);

const example =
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
export const terrain =
  (triangles: number): Scene =>
  (gl) => {
    const side = Math.round(Math.sqrt(triangles / 2));
    gl.matrixMode(gl.PROJECTION);
    gl.frustum(-0.4, 0.4, -0.225, 0.225, 1, 10);
    gl.matrixMode(gl.MODELVIEW);
    gl.translatef(0, 0, -3.5);
    gl.rotatef(-55, 1, 0, 0);
    for (const capability of [gl.LIGHTING, gl.LIGHT0, gl.NORMALIZE, gl.DEPTH_TEST]) gl.enable(capability);
    const list = 1;
    gl.newList(list, gl.COMPILE);
    for (let row = 0; row < side; row++) {
      gl.begin(gl.TRIANGLE_STRIP);
      for (let i = 0; i < 2 * (side + 1); i++) {
        const [x, y] = [i >> 1, row + 1 - (i & 1)].map((step) => (2 * step) / side - 1);
        gl.normal3f(-Math.cos(8 * x) * Math.sin(8 * y), -Math.sin(8 * x) * Math.cos(8 * y), 1);
        gl.vertex3f(x, y, (Math.sin(8 * x) * Math.sin(8 * y)) / 8);
      }
      gl.end();
    }
    gl.endList();
    return (gl) => {
      clearAll(gl);
      gl.callList(list);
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
const spiral =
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

export const SCENES: Record<string, Scene> = {
  'a clear of colour, depth and stencil': () => clearAll,
  '500 scissored clears': panels(500),
  'the gears example': example('gears'),
  'the textured example': example('textured'),
  '100,000 lit triangles in a list': terrain(100_000),
  '10,000 blended squares, immediate': particles(10_000),
  '50,000 lines from an array': spiral(50_000),
};

/** Frames a second. Each ends with a finish, and the next is sent while it is drawn. */
export async function framesPerSecond(gl: Context, frame: Frame, seconds: number): Promise<number> {
  const start = performance.now();
  let frames = 0;
  let drawing: Promise<void> | undefined;
  for (; performance.now() - start < seconds * 1000; frames++) {
    frame(gl);
    const earlier = drawing;
    drawing = gl.finish();
    await earlier;
  }
  await drawing;
  return (1000 * frames) / (performance.now() - start);
}
