// Times a scene's frames. It runs beside the scene, in Node or in a page.
import type { Scene, SetUp } from './scenes/scene.ts';

export interface Timed {
  /** Milliseconds from an empty canvas to the first frame's pixels. */
  readonly firstFrame: number;
  /** Frames a second. */
  rate(seconds: number): number;
}

/** Reading a pixel waits until the whole frame has been drawn. */
export function drawWhole({ gl, frame }: Scene, seconds: number): void {
  frame(seconds);
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
}

export function startTiming(setUp: SetUp, canvas: HTMLCanvasElement): Timed {
  const began = performance.now();
  const scene = setUp(canvas);
  drawWhole(scene, 1);
  const firstFrame = performance.now() - began;
  if (scene.gl.getError() !== scene.gl.NO_ERROR) throw new Error('the scene raised a GL error');
  return {
    firstFrame,
    rate(seconds: number): number {
      const start = performance.now();
      let frames = 0;
      while (frames < 2 || performance.now() - start < 1000 * seconds) drawWhole(scene, 1 + frames++ / 60);
      return (1000 * frames) / (performance.now() - start);
    },
  };
}
