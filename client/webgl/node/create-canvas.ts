import { NodeCanvas } from './canvas.ts';
import { checkOptions, Destination, type EmbeddedServer } from './link/destination.ts';
import type { Canvas, CanvasOptions } from './types.ts';

export function createCanvas(embedded: EmbeddedServer, width: number, height: number, options: CanvasOptions): Canvas {
  if (![width, height].every((side) => typeof side === 'number' && side >= 0 && side < 2 ** 31))
    throw new TypeError('createCanvas: the width and the height must be numbers of pixels');
  checkOptions(options);
  const destination = new Destination(embedded, options);
  destination.startThread();
  return new NodeCanvas(width, height, destination) as unknown as Canvas;
}
