// Changes canvases so that they give remote contexts, and tell those contexts when they are resized.
import { TeleglError } from '../../../protocol/wire/errors.ts';
import { WebGLContextEvent } from '../classes.ts';
import type { LiveContexts } from './live-contexts.ts';
import type { Method, Overrides } from './overrides.ts';
import { RemoteCanvas, remoteOf } from './remote-canvas.ts';
import type { RemoteServer } from './remote-server.ts';
import { type AnyCanvas, type Context2D, shownElsewhere } from './screen.ts';

const ATTRIBUTE_METHODS = ['setAttribute', 'setAttributeNS', 'removeAttribute', 'removeAttributeNS', 'toggleAttribute'];

function versionOf(canvas: AnyCanvas, type: unknown): 1 | 2 | undefined {
  const name = String(type);
  if (name === 'webgl2') return 2;
  return name === 'webgl' || (name === 'experimental-webgl' && 'isConnected' in canvas) ? 1 : undefined;
}

function refuse(canvas: AnyCanvas, statusMessage: string): null {
  canvas.dispatchEvent(new WebGLContextEvent('webglcontextcreationerror', { statusMessage, cancelable: true }));
  return null;
}

export function overrideGetContext(overrides: Overrides, server: RemoteServer, live: LiveContexts): void {
  /** The canvases that the page has given one of the browser's own contexts. */
  const taken = new WeakSet<object>();
  const otherKind = 'the canvas already has a context of another kind';

  function create(canvas: AnyCanvas, version: 1 | 2, attributes: unknown, native: Method): unknown {
    if (taken.has(canvas)) return refuse(canvas, otherKind);
    try {
      server.check();
    } catch (error) {
      if (!(error instanceof TeleglError)) throw error;
      console.error(`telegl: no WebGL context: ${error.message}`);
      return refuse(canvas, error.message);
    }
    const display = native.call(canvas, '2d') as Context2D | null;
    return display ? new RemoteCanvas(display, version, attributes, server, live).handle.gl : refuse(canvas, otherKind);
  }

  const wrap = (native: Method): Method =>
    function (...args) {
      const canvas = this as AnyCanvas;
      const [version, remote] = [versionOf(canvas, args[0]), remoteOf(canvas)];
      if (version && remote) return version === remote.version ? remote.handle.gl : refuse(canvas, otherKind);
      if (version) return create(canvas, version, args[1], native);
      // The browser throws what it should for a bad argument.
      const context = native.apply(canvas, args);
      if (remote) return null;
      if (context) taken.add(canvas);
      return context;
    };
  for (const kind of [globalThis.HTMLCanvasElement, globalThis.OffscreenCanvas])
    overrides.method(kind?.prototype, 'getContext', wrap);
}

/** Follows canvases' sizes, and the ways in which one that is in no document can come to be seen. */
export function followCanvases(overrides: Overrides): void {
  const element = globalThis.HTMLCanvasElement?.prototype;
  for (const prototype of [element, globalThis.OffscreenCanvas?.prototype])
    for (const side of ['width', 'height']) overrides.afterSet(prototype, side, (canvas) => remoteOf(canvas)?.resize());

  const after = (name: string, listener: (canvas: object, result: unknown) => void): void =>
    overrides.method(
      element,
      name,
      (native) =>
        function (...args) {
          const result = native.apply(this, args);
          listener(this as object, result);
          return result;
        },
    );
  for (const name of ATTRIBUTE_METHODS) after(name, (canvas) => remoteOf(canvas)?.followAttributes());
  after('transferControlToOffscreen', (_, offscreen) => shownElsewhere.add(offscreen as object));
  after('captureStream', (canvas) => {
    shownElsewhere.add(canvas);
    remoteOf(canvas)?.screen.update();
  });
}
