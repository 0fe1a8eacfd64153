// Turns the DOM's events on a viewer's canvas into input. It also releases the keys and buttons whose release the DOM
// would never report.
import { INPUT_TYPES, type Input } from '../../protocol/wire/messages.ts';
import { type Point, pointOf } from './canvas-point.ts';

const FIELDS =
  'type pointerId pointerType button buttons deltaX deltaY deltaMode key code repeat shiftKey ctrlKey altKey metaKey';

type AnyEvent = PointerEvent & KeyboardEvent;

/** A key is reported at the place where the pointer last was. */
export function listenForInput(canvas: HTMLCanvasElement, send: (input: Input) => void, signal: AbortSignal): void {
  let place: Point | undefined;
  /** For each pointer and key that is down, the input that would release it. */
  const held = new Map<number | string, Input>();
  const page = canvas.ownerDocument.defaultView;
  const on = (target: EventTarget | null, type: string, listener: (event: AnyEvent) => void): void =>
    target?.addEventListener(type, listener as EventListener, { signal, capture: true });

  const release = (matches: (input: Input) => unknown): void => {
    for (const [hold, input] of held) if (matches(input) && held.delete(hold)) send(input);
  };

  const report = (event: AnyEvent): void => {
    const { type, key, pointerId } = event;
    const hold = pointerId ?? (event.code || key);
    if (type === 'keyup' && !held.has(hold)) return;
    if (!type.startsWith('key')) place = pointOf(canvas, event);
    const input = {
      x: canvas.width / 2,
      y: canvas.height / 2,
      ...place,
      ...Object.fromEntries(
        FIELDS.split(' ')
          .filter((name) => name in event)
          .map((name) => [name, event[name as keyof Event]]),
      ),
    } as Input;
    if (/up|cancel/.test(type)) held.delete(hold);
    else if (/down/.test(type) || held.has(hold))
      held.set(hold, { ...input, type: type === 'keydown' ? 'keyup' : 'pointercancel' });
    send(input);
    // The page must not scroll, but the browser should still handle Tab, function keys and its own shortcuts.
    if ((type === 'wheel' || (key && !/^(Tab|F\d+)$/.test(key))) && !event.ctrlKey && !event.metaKey && !event.altKey)
      event.preventDefault();
    if (type !== 'pointerdown') return;
    canvas.focus({ preventScroll: true, focusVisible: false });
    try {
      canvas.setPointerCapture(pointerId);
    } catch {
      // A locked pointer cannot be captured, nor can one that a script made up.
    }
  };

  if (canvas.tabIndex < 0) canvas.tabIndex = 0;
  canvas.style.touchAction = 'none';
  for (const type of INPUT_TYPES) on(canvas, type, report);
  // The program gets every button, so no button may open a menu, select, drag, scroll, paste or go back.
  for (const type of ['contextmenu', 'mousedown', 'mouseup']) on(canvas, type, (event) => event.preventDefault());
  // The window gets these events even if the page has removed the canvas or keeps them from reaching it.
  on(page, 'keyup', report);
  on(page, 'lostpointercapture', (event) => release((input) => input.pointerId === event.pointerId));
  // A drag may go on while something else in the page has the focus, but not once the page has lost it.
  on(canvas, 'blur', () => release((input) => input.type === 'keyup'));
  on(page, 'blur', (event) => release(() => event.target === page));
  on(page, 'visibilitychange', () => release(() => true));
}
