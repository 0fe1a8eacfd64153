// The worker's half of a saved session (docs/saved-sessions.md).
import type { BufferName, Rect } from '../../protocol/wire/options.ts';
import { Context } from '../api/gl1/context.ts';
import { restoreContext, type SavedContext, saveContext } from '../api/gl1/saved-context.ts';
import { box, rectOf } from '../base/box.ts';
import type { Task } from '../base/task.ts';
import type { Desktop } from '../display/desktop.ts';
import { restorePlane, type SavedPlane, savePlane } from '../renderer/images/saved-surface.ts';
import { HostedClient, type UnfinishedBatch } from './hosted-client.ts';

interface SavedClient {
  readonly id: number;
  readonly window: Rect | null;
  readonly context: SavedContext;
  readonly batch: UnfinishedBatch | null;
}

export interface SavedDesktop {
  readonly buffers: Partial<Record<BufferName, SavedPlane>>;
  readonly palette: Uint8Array;
  /** Those with windows come from the lowest to the highest. */
  readonly clients: SavedClient[];
}

export function* saveDesktop({ framebuffer, windows }: Desktop, hosted: Iterable<HostedClient>): Task<SavedDesktop> {
  const saved: SavedDesktop = { buffers: {}, palette: framebuffer.palette, clients: [] };
  for (const [name, plane] of framebuffer.planes) saved.buffers[name] = yield* savePlane(plane);
  const heightOf = ({ context }: HostedClient): number => windows.indexOf(context.surface);
  for (const client of [...hosted].sort((a, b) => heightOf(a) - heightOf(b))) {
    const window = heightOf(client) < 0 ? null : rectOf(client.context.surface.window);
    saved.clients.push({
      id: client.id,
      window,
      context: yield* saveContext(client.context),
      batch: client.unfinishedBatch ?? null,
    });
  }
  return saved;
}

/** Fills a new desktop, and adds its clients to the map. Returns the batch that was running, if any. Throws OutOfMemory. */
export function* restoreDesktop(
  desktop: Desktop,
  hosted: Map<number, HostedClient>,
  saved: SavedDesktop,
): Task<[HostedClient, UnfinishedBatch] | undefined> {
  const { framebuffer } = desktop;
  for (const [name, plane] of framebuffer.planes) yield* restorePlane(plane, saved.buffers[name] as SavedPlane);
  framebuffer.palette.set(saved.palette);
  let running: [HostedClient, UnfinishedBatch] | undefined;
  for (const { id, window, context, batch } of saved.clients) {
    const client = new HostedClient(id, new Context(desktop.open(), desktop), false);
    hosted.set(id, client);
    if (window) desktop.place(client.context.surface, box(window.x, window.y, window.width, window.height));
    yield* restoreContext(client.context, context);
    if (batch) running = [client, batch];
  }
  return running;
}
