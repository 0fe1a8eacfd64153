import type { RemoteCanvas } from './remote-canvas.ts';

/** Chromium and Safari have the same limit. */
const MAX_CONTEXTS = 16;

/** The contexts of a page that are not lost, oldest first. One that the page has dropped may be collected. */
export class LiveContexts {
  #canvases: WeakRef<RemoteCanvas>[] = [];

  get all(): RemoteCanvas[] {
    this.#canvases = this.#canvases.filter((each) => each.deref()?.handle.gl.isContextLost() === false);
    return this.#canvases.map((each) => each.deref() as RemoteCanvas);
  }

  add(canvas: RemoteCanvas): void {
    const { all } = this;
    if (all.includes(canvas)) return;
    if (all.length >= MAX_CONTEXTS)
      all[0].close(`the page has more than ${MAX_CONTEXTS} WebGL contexts, and this is the oldest`);
    this.#canvases.push(new WeakRef(canvas));
  }
}
