import type { Context } from '../client/node.ts';
import type { Frame } from './scenes/scene.ts';

/** Returns frames a second. Each frame ends with `finish`, and the next is sent while it is being drawn. */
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
