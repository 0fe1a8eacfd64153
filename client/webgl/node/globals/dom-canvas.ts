// Gives WebGL to the <canvas> elements of jsdom and happy-dom.
import { WebGLContextEvent } from '../../classes.ts';
import { CanvasBacking, isWebGlName } from '../canvas-backing.ts';
import { eventWith } from '../input-events.ts';
import type { Destination } from '../link/destination.ts';
import type { FrameOptions } from '../types.ts';
import type { Patches } from './patches.ts';

type Method = (this: HTMLCanvasElement, ...args: unknown[]) => unknown;

export function patchCanvasElements(
  view: typeof globalThis,
  newDestination: () => Destination,
  patches: Patches,
): void {
  const { prototype } = view.HTMLCanvasElement;
  const backings = new WeakMap<HTMLCanvasElement, CanvasBacking>();

  function backingOf(canvas: HTMLCanvasElement): CanvasBacking {
    const fire = (type: string, fields: Record<string, unknown>): void =>
      void canvas.dispatchEvent(eventWith(view.Event, type, fields));
    const backing = backings.get(canvas) ?? new CanvasBacking(canvas, newDestination(), { canvas, fire });
    backings.set(canvas, backing);
    return backing;
  }

  /** Replaces a method for the canvases that have a WebGL context. `inherited` calls the DOM's own. */
  function override<Args extends unknown[]>(
    name: string,
    method: (backing: CanvasBacking, args: Args, inherited: (...args: unknown[]) => unknown) => unknown,
  ): void {
    const original: Method = Reflect.get(prototype, name);
    patches.set(prototype, {
      [name](this: HTMLCanvasElement, ...args: Args) {
        const backing = backings.get(this);
        return backing?.hasContext ? method(backing, args, original.bind(this)) : original.apply(this, args);
      },
    });
  }

  const getContext = prototype.getContext as Method;
  const hasOtherContext = new WeakSet<HTMLCanvasElement>();
  patches.set(prototype, {
    getContext(this: HTMLCanvasElement, name: string, attributes?: WebGLContextAttributes) {
      if (isWebGlName(name)) return hasOtherContext.has(this) ? null : backingOf(this).getContext(name, attributes);
      const context = backings.get(this)?.hasContext ? null : getContext.call(this, name, attributes);
      if (context) hasOtherContext.add(this);
      return context;
    },
    frame(this: HTMLCanvasElement, options?: FrameOptions) {
      return backingOf(this).frame(options);
    },
    toBuffer(this: HTMLCanvasElement, ...args: Parameters<CanvasBacking['toBuffer']>) {
      return backingOf(this).toBuffer(...args);
    },
    close(this: HTMLCanvasElement) {
      return backingOf(this).close();
    },
  });
  patches.define(prototype, 'session', {
    get(this: HTMLCanvasElement) {
      return backingOf(this).destination.session;
    },
  });

  override<[string?, number?]>('toDataURL', (backing, args) => backing.toDataURL(...args));
  override<[BlobCallback, string?, number?]>('toBlob', (backing, [callback, ...args]) => {
    void backing.toBlob(...args).then(callback, () => callback(null));
  });
  override<[Event]>('dispatchEvent', (backing, [event], inherited) => {
    if (!(event instanceof WebGLContextEvent)) return inherited(event);
    if (backing.isClosed) return true;
    if (Object.getPrototypeOf(WebGLContextEvent) === view.Event) return inherited(event);
    // An element accepts only the events of its own DOM, while ours derive from the Event class that was global when
    // they were loaded.
    const { type, cancelable, statusMessage } = event;
    if (!inherited(Object.assign(new view.Event(type, { cancelable }), { statusMessage }))) event.preventDefault();
    return !event.defaultPrevented;
  });

  // happy-dom's `width` and `height` call `setAttribute`, and jsdom's do not. A second resize does no harm.
  for (const name of ['setAttribute', 'removeAttribute']) {
    override<[string, string?]>(name, (backing, args, inherited) => {
      inherited(...args);
      if (/^(width|height)$/i.test(args[0])) backing.resize();
    });
  }
  for (const side of ['width', 'height']) {
    const descriptor = Object.getOwnPropertyDescriptor(prototype, side);
    patches.define(prototype, side, {
      ...descriptor,
      set(this: HTMLCanvasElement, value: number) {
        descriptor?.set?.call(this, value);
        backings.get(this)?.resize();
      },
    });
  }
}
