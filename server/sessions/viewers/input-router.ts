import type { Input } from '../../../protocol/wire/messages.ts';
import type { FramebufferConfig, Rect } from '../../../protocol/wire/options.ts';
import type { DrawingClient } from '../clients/drawing-client.ts';
import { HeldInput, isKey } from './held-input.ts';
import type { InputSink } from './viewer.ts';

/** How many pixels one line of a wheel counts as. */
const LINE_PIXELS = 16;

interface InputTarget {
  readonly config: FramebufferConfig;
  readonly clients: ReadonlyMap<number, DrawingClient>;
}

const clamp = (value: number, size: number): number => Math.max(0, Math.min(value, size - 1));

/** A viewer's input in the framebuffer's GL coordinates, with a wheel's movement in pixels. */
function inFramebuffer({ deltaMode, ...given }: Input, { width, height }: FramebufferConfig): Input {
  const input = { ...given, x: Math.floor(given.x), y: height - 1 - Math.floor(given.y) };
  if (deltaMode && input.deltaX) input.deltaX *= deltaMode === 1 ? LINE_PIXELS : width;
  if (deltaMode && input.deltaY) input.deltaY *= deltaMode === 1 ? LINE_PIXELS : height;
  // A key must reach somebody even if the pointer was last on a border, or was dragged off the picture.
  return isKey(input) ? { ...input, x: clamp(input.x, width), y: clamp(input.y, height) } : input;
}

/** Routes viewers' input to the drawing clients that own the pixel under the pointer. */
export class InputRouter {
  /** From the lowest to the highest. */
  windows: readonly { client: number; rect: Rect }[] = [];

  constructor(private readonly session: InputTarget) {}

  forViewer(viewer: number): InputSink {
    const held = new HeldInput(
      (input) => this.#ownersAt(input),
      (owners, input) => this.#deliver(owners, input, viewer),
    );
    return {
      take: (input) => held.take(inFramebuffer(input, this.session.config)),
      close: () => held.releaseAll(),
    };
  }

  #ownersAt({ x, y }: Input): number[] {
    const { config, clients } = this.session;
    const has = (rect: Rect): boolean =>
      x >= rect.x && x < rect.x + rect.width && y >= rect.y && y < rect.y + rect.height;
    if (!has({ x: 0, y: 0, width: config.width, height: config.height })) return [];
    const window = this.windows.findLast(({ rect }) => has(rect));
    return window
      ? [window.client]
      : [...clients.keys()].filter((id) => !this.windows.some(({ client }) => client === id));
  }

  #deliver(owners: readonly number[], input: Input, viewer: number): void {
    for (const id of owners) {
      const origin = this.windows.find(({ client }) => client === id)?.rect ?? { x: 0, y: 0 };
      this.session.clients
        .get(id)
        ?.sendEvent(['input', { ...input, x: input.x - origin.x, y: input.y - origin.y, viewer }]);
    }
  }
}
