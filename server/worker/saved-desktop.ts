// The worker's half of a saved session (docs/saved-sessions.md).

import type { ApiName } from '../../protocol/wire/messages.ts';
import type { BufferName, Rect } from '../../protocol/wire/options.ts';
import { APIS, DEFAULT_API } from '../api/registry.ts';
import { box, rectOf } from '../base/box.ts';
import type { Task } from '../base/task.ts';
import type { Desktop } from '../display/desktop.ts';
import type { SavedSurface } from '../renderer/images/saved-surface.ts';
import { HostedClient, type UnfinishedBatch } from './hosted-client.ts';

interface SavedClient {
  readonly id: number;
  readonly window: Rect | null;
  /** The client's API. The first release had only the default one, and did not save its name. */
  readonly api?: ApiName;
  readonly context: unknown;
  readonly batch: UnfinishedBatch | null;
}

export interface SavedDesktop {
  readonly buffers: Partial<Record<BufferName, SavedSurface>>;
  readonly palette: Uint8Array;
  /** The first release had no premultiplied colours. */
  readonly isPremultiplied?: boolean;
  /** The clients. Those with windows are in order from the lowest to the highest. */
  readonly clients: SavedClient[];
}

/**
 * Returns the oldest format that can hold a session, so that it can move to an older server whenever that could run it.
 */
export const formatOf = ({ clients }: SavedDesktop): number =>
  Math.max(1, ...clients.map(({ api = DEFAULT_API }) => APIS[api].savedFormat));

export function* saveDesktop({ framebuffer, windows }: Desktop, hosted: Iterable<HostedClient>): Task<SavedDesktop> {
  const { palette, isPremultiplied } = framebuffer;
  const saved: SavedDesktop = { buffers: {}, palette, isPremultiplied, clients: [] };
  for (const [name, surface] of framebuffer.buffers) saved.buffers[name] = yield* surface.save();
  const heightOf = ({ context }: HostedClient): number => windows.indexOf(context.drawable);
  for (const client of [...hosted].sort((a, b) => heightOf(a) - heightOf(b))) {
    const window = heightOf(client) < 0 ? null : rectOf(client.context.drawable.window);
    saved.clients.push({
      id: client.id,
      window,
      api: client.api,
      context: yield* client.context.save(),
      batch: client.unfinishedBatch ?? null,
    });
  }
  return saved;
}

/**
 * Fills a new desktop, and adds its clients to the map. Returns the batch that was running, if any. Throws OutOfMemory.
 */
export function* restoreDesktop(
  desktop: Desktop,
  hosted: Map<number, HostedClient>,
  saved: SavedDesktop,
): Task<[HostedClient, UnfinishedBatch] | undefined> {
  const { framebuffer } = desktop;
  for (const [name, surface] of framebuffer.buffers) yield* surface.restore(saved.buffers[name] as SavedSurface);
  framebuffer.palette.set(saved.palette);
  framebuffer.isPremultiplied = saved.isPremultiplied ?? false;
  let running: [HostedClient, UnfinishedBatch] | undefined;
  for (const { id, window, api = DEFAULT_API, context, batch } of saved.clients) {
    const client = new HostedClient(id, api, APIS[api].createContext(desktop.open(), desktop), false);
    hosted.set(id, client);
    if (window) desktop.place(client.context.drawable, box(window.x, window.y, window.width, window.height));
    yield* client.context.restore(context);
    if (batch) running = [client, batch];
  }
  return running;
}
