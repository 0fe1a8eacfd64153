import { badRequest } from '../../../protocol/wire/errors.ts';
import type { Token } from '../../connection/token.ts';
import * as classes from '../classes.ts';
import { followCanvases, overrideGetContext } from './canvas-contexts.ts';
import { overrideCanvasReading } from './canvas-reading.ts';
import { followBlobUrls } from './images/image-files.ts';
import { LiveContexts } from './live-contexts.ts';
import { Overrides } from './overrides.ts';
import { paceAnimationFrames } from './pacing.ts';
import { RemoteServer } from './remote-server.ts';

export interface PageOptions {
  /** The server, as `ws(s)://` or `http(s)://`, with any path prefix. */
  url: string | URL;
  token?: Token | undefined;
  /** The name under which the first context can be watched. Without one, each has a private session. */
  session?: string | undefined;
  /** With `'missing'`, a browser that has WebGL keeps its own. The default is `'always'`. */
  when?: 'always' | 'missing' | undefined;
}

let uninstall = (): void => {};

function hasOwnWebGL(): boolean {
  const canvas = globalThis.document?.createElement('canvas') ?? new OffscreenCanvas(1, 1);
  const gl = (canvas.getContext('webgl2') ?? canvas.getContext('webgl')) as WebGLRenderingContext | null;
  gl?.getExtension('WEBGL_lose_context')?.loseContext();
  return gl !== null;
}

/**
 * Gives every canvas of this page or worker remote WebGL contexts, in place of any earlier call's. Returns a function
 * that undoes it, and loses those contexts.
 */
export function install(options: PageOptions): () => void {
  const { url, token, session, when = 'always' }: Partial<PageOptions> = options ?? {};
  if (url === undefined) throw badRequest("in a page, install needs the server's url");
  if (when !== 'always' && when !== 'missing') throw badRequest("when is 'always' or 'missing'");
  const server = new RemoteServer(url, token, session);
  uninstall();
  if (when === 'missing' && hasOwnWebGL()) return () => {};

  const overrides = new Overrides();
  const live = new LiveContexts();
  for (const [name, value] of Object.entries(classes)) {
    // Libraries tell the versions apart by the name of the context's class, which a minifier changes.
    Object.defineProperty(value, 'name', { value: name });
    overrides.define(globalThis, name, { value, writable: true });
  }
  overrideGetContext(overrides, server, live);
  followCanvases(overrides);
  overrideCanvasReading(overrides);
  followBlobUrls(overrides);
  paceAnimationFrames(overrides, () => live.all.some((canvas) => canvas.isBehind));

  // The server would otherwise keep a closed page's contexts for --linger. A page in the back-forward cache may come
  // back, so it keeps them.
  const hangUp = ({ persisted }: PageTransitionEvent): void => {
    if (!persisted) for (const canvas of live.all) canvas.hangUp();
  };
  addEventListener('pagehide', hangUp);
  uninstall = () => {
    removeEventListener('pagehide', hangUp);
    for (const canvas of live.all) canvas.close('remote WebGL has been uninstalled');
    overrides.undo();
  };
  return uninstall;
}
