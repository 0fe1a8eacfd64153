// Paints a viewer's pictures on its canvas.
import type { ShownPicture } from './viewer.ts';

/** Decodes at once, but paints only after the picture before it, and all in one go. */
export async function paint(
  canvas: HTMLCanvasElement,
  { width, height, patches }: ShownPicture,
  earlier: Promise<void>,
): Promise<void> {
  const decoding = patches.map(([, , , , kind, content]) =>
    kind === 'solid'
      ? content
      : createImageBitmap(new Blob([content], { type: `image/${kind}` }), { colorSpaceConversion: 'none' }),
  );
  const [contents] = await Promise.all([Promise.all(decoding), earlier]);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  for (const [x, y, across, down] of patches) {
    const content = contents.shift() as number | ImageBitmap;
    if (typeof content === 'number') {
      pen.fillStyle = `#${content.toString(16).padStart(6, '0')}`;
      pen.fillRect(x, y, across, down);
    } else {
      pen.drawImage(content, x, y);
      content.close();
    }
  }
}
