// A viewer's canvas: pictures in, input out.
import { INPUT_TYPES, type Input } from '../protocol/messages.ts';
import type { ShownPicture } from './viewer.ts';

const FIELDS = [
  'pointerId',
  'pointerType',
  'button',
  'buttons',
  'deltaX',
  'deltaY',
  'key',
  'code',
  'repeat',
  'shiftKey',
  'ctrlKey',
  'altKey',
  'metaKey',
];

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
  for (const [i, [x, y, across, down]] of patches.entries()) {
    const content = contents[i];
    if (typeof content === 'number') {
      pen.fillStyle = `#${content.toString(16).padStart(6, '0')}`;
      pen.fillRect(x, y, across, down);
    } else {
      pen.drawImage(content, x, y);
      content.close();
    }
  }
}

/** A key is reported at the place where the pointer last was. */
export function listenForInput(canvas: HTMLCanvasElement, send: (input: Input) => void, signal: AbortSignal): void {
  let place: { x: number; y: number } | undefined;
  if (canvas.tabIndex < 0) canvas.tabIndex = 0;
  canvas.style.touchAction = 'none';
  const listener = (event: Event): void => {
    if (event instanceof MouseEvent) {
      const { left, top, width, height } = canvas.getBoundingClientRect();
      place = {
        x: ((event.clientX - left) * canvas.width) / width,
        y: ((event.clientY - top) * canvas.height) / height,
      };
    }
    if (event.type === 'pointerdown' && event.isTrusted) canvas.setPointerCapture((event as PointerEvent).pointerId);
    // The page must not scroll, but Tab, function keys and the browser's shortcuts stay the browser's.
    const { key, ctrlKey, metaKey, altKey } = event as KeyboardEvent;
    if ((event.type === 'wheel' || (key && !/^(Tab|F\d+)$/.test(key))) && !ctrlKey && !metaKey && !altKey)
      event.preventDefault();
    const fields = FIELDS.filter((name) => name in event).map((name) => [name, event[name as keyof Event]]);
    send({
      type: event.type,
      ...(place ?? { x: canvas.width / 2, y: canvas.height / 2 }),
      ...Object.fromEntries(fields),
    });
  };
  for (const type of INPUT_TYPES) canvas.addEventListener(type, listener, { signal, passive: false });
}
