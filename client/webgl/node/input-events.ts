// Turns viewers' input into the events that a browser would fire on a canvas.
import type { Input } from '../../../protocol/wire/messages.ts';
import type { Rect } from '../../../protocol/wire/options.ts';

export interface InputTarget {
  readonly canvas: {
    readonly width: number;
    readonly height: number;
    readonly clientWidth: number;
    readonly clientHeight: number;
  };
  /** Fires an event that has these fields. */
  fire(type: string, fields: Record<string, unknown>): void;
}

/**
 * The mouse events that follow pointer events, for libraries that are older than those (Pointer Events, section 11).
 */
const MOUSE_TYPES: Partial<Record<Input['type'], string>> = {
  pointerdown: 'mousedown',
  pointermove: 'mousemove',
  pointerup: 'mouseup',
};

export class InputTranslator {
  /** The last position of each pointer. */
  readonly #positions = new Map<number, readonly [number, number]>();

  constructor(
    private readonly target: InputTarget,
    private readonly window: Rect | undefined,
  ) {}

  dispatch({ type, x, y, ...given }: Input): void {
    const { target } = this;
    const fields = { shiftKey: false, ctrlKey: false, altKey: false, metaKey: false, ...given };
    if (type === 'keydown' || type === 'keyup')
      return target.fire(type, { key: '', code: '', repeat: false, ...fields });
    const mouse = { button: 0, buttons: 0, ...this.#position(type, x, y, given.pointerId ?? 1), ...fields };
    if (type === 'wheel') return target.fire(type, { deltaX: 0, deltaY: 0, deltaZ: 0, deltaMode: 0, ...mouse });
    const pointer = {
      pointerId: 1,
      pointerType: 'mouse',
      isPrimary: true,
      pressure: mouse.buttons ? 0.5 : 0,
      ...mouse,
    };
    target.fire(type, pointer);
    const mouseType = MOUSE_TYPES[type];
    if (mouseType && pointer.pointerType === 'mouse')
      target.fire(mouseType, { ...mouse, button: Math.max(0, mouse.button) });
    if (type === 'pointerup' && mouse.button === 0) target.fire('click', pointer);
  }

  /** Input has GL's coordinates, from the lower left. Events count CSS pixels from the upper left. */
  #position(type: Input['type'], column: number, row: number, pointerId: number): Record<string, number> {
    const { width, height, clientWidth, clientHeight } = this.target.canvas;
    const x = column * (clientWidth / width || 1);
    const y = ((this.window?.height ?? height) - 1 - row) * (clientHeight / height || 1);
    const [lastX, lastY] = this.#positions.get(pointerId) ?? [x, y];
    if (type === 'pointerup' || type === 'pointercancel') this.#positions.delete(pointerId);
    else this.#positions.set(pointerId, [x, y]);
    const position: Record<string, number> = { x, y, movementX: x - lastX, movementY: y - lastY };
    for (const origin of ['client', 'offset', 'page', 'screen']) {
      position[`${origin}X`] = x;
      position[`${origin}Y`] = y;
    }
    return position;
  }
}

/**
 * Makes an event of the given class. The fields are defined on the event itself, since most are read-only or absent in
 * that class.
 */
export function eventWith(EventClass: typeof Event, type: string, fields: Record<string, unknown>): Event {
  const event = new EventClass(type, { bubbles: true, cancelable: true });
  for (const [name, value] of Object.entries(fields)) Object.defineProperty(event, name, { value, enumerable: true });
  return event;
}
