// Decodes the patches of a picture, and paints them on a 2D canvas.
import type { AlphaPatch } from '../../protocol/wire/messages.ts';

type Canvas = HTMLCanvasElement | OffscreenCanvas;
/** An image, or a colour as CSS has it. */
type Content = ImageBitmap | string;

function decode([, , , , kind, content]: AlphaPatch): Promise<ImageBitmap> | string {
  if (typeof content === 'number') return `#${content.toString(16).padStart(kind === 'solid' ? 6 : 8, '0')}`;
  const file = new Blob([content as Uint8Array<ArrayBuffer>], { type: kind === 'jpeg' ? 'image/jpeg' : 'image/png' });
  // The files have no colour profile. Asking to ignore one would make Chromium copy the image on the page's thread.
  return createImageBitmap(file);
}

function paint(context: CanvasRenderingContext2D, [x, y, width, height, kind]: AlphaPatch, content: Content): void {
  context.save();
  if (kind === 'mask') {
    context.beginPath();
    context.rect(x, y, width, height);
    context.clip();
    context.globalCompositeOperation = 'destination-in';
  } else if (kind === 'png' || kind === 'translucent') context.clearRect(x, y, width, height);
  if (typeof content === 'string') {
    context.fillStyle = content;
    context.fillRect(x, y, width, height);
  } else {
    context.drawImage(content, x, y, width, height);
    content.close();
  }
  context.restore();
}

/** Resolves to a function that paints the whole picture in one go. */
export async function decodePatches(
  canvas: Canvas,
  width: number,
  height: number,
  patches: readonly AlphaPatch[],
): Promise<() => void> {
  const contents = await Promise.all(patches.map(decode));
  return () => {
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = (canvas as HTMLCanvasElement).getContext('2d') as CanvasRenderingContext2D;
    for (const [i, patch] of patches.entries()) paint(context, patch, contents[i]);
  };
}
