import type { TeleglError } from '../../protocol/wire/errors.ts';
import type { Input, StreamFeature, StreamStatus, Patch as WirePatch } from '../../protocol/wire/messages.ts';
import { Channel } from '../connection/channel.ts';
import { Emitter } from '../connection/emitter.ts';
import { yieldIfDue } from '../connection/event-loop.ts';
import { checkSessionName, type Dial } from '../connection/transport.ts';
import type { ConnectionEvents, Token } from '../gl1/types.ts';
import { listenForInput } from './canvas-input.ts';
import { decodePatches } from './patches.ts';
import { PictureQueue } from './picture-queue.ts';

export type { StreamStatus };

/**
 * An HTMLCanvasElement. Programs that are compiled without the DOM library have no such type, and no canvas to give.
 */
export type Canvas = typeof globalThis extends { HTMLCanvasElement: { prototype: infer Element } } ? Element : never;

/** A rectangle of the picture. Its bytes never lie in shared memory, so they can be given to a Blob. */
export type Patch = WirePatch<Uint8Array<ArrayBuffer>>;

export interface WatchOptions {
  session: string;
  token?: Token | undefined;
  /**
   * The canvas to paint on. It gets the session's size, and its input goes to the drawing clients. Without a canvas,
   * listen for `picture`.
   */
  canvas?: Canvas | null | undefined;
}

/** A change to the picture. The first one, and the first after a reconnection or a resize, covers all of it. */
export interface ShownPicture {
  width: number;
  height: number;
  patches: Patch[];
  /** Roughly how many bytes it took to send. */
  bytes: number;
  /** True if the picture only makes an unchanged part exact, and so is not a new frame. */
  isRefinement?: boolean;
}

export interface ViewerEvents extends ConnectionEvents {
  /** This comes once the canvas shows the picture. */
  picture: ShownPicture;
  /**
   * This comes about twice a second while pictures arrive, and whenever the picture becomes exact or stops being so.
   */
  status: StreamStatus;
}

export interface Viewer {
  /** The number that this viewer's input events carry as `viewer`. It changes at a reconnection. */
  readonly id: number;
  /** Sends input whose x and y count from the picture's upper left. */
  send(input: Input): void;
  /** Returns a function that unsubscribes. */
  on<Name extends keyof ViewerEvents>(event: Name, listener: (data: ViewerEvents[Name]) => void): () => void;
  close(): Promise<void>;
}

const PATCH_BYTES = 20;

export function createViewer(dial: Dial, { session, token, canvas }: WatchOptions): Promise<Viewer> {
  return new Promise((resolve, reject) => {
    checkSessionName(session);
    const events = new Emitter<ViewerEvents>(['picture', 'status', 'disconnect', 'reconnect', 'close']);
    const stopped = new AbortController();
    // A program that paints the patches itself may not expect an image to be smaller than its patch.
    const accepts: StreamFeature[] = canvas ? ['status', 'scaled'] : ['status'];

    const end = (error?: TeleglError): void => {
      if (stopped.signal.aborted) return;
      stopped.abort();
      channel.end();
      reject(error);
      events.emit('close', error);
    };
    const viewer = {
      id: 0,
      send: (input: Input) => channel.send(['input', input]),
      on: events.on.bind(events),
      close() {
        end();
        return yieldIfDue();
      },
    };
    const pictures: PictureQueue = new PictureQueue((message) => channel.send(message), end);
    const announce = <Name extends keyof ViewerEvents>(name: Name, data: ViewerEvents[Name]): void => {
      if (!stopped.signal.aborted) events.emit(name, data);
    };

    const channel = new Channel(dial, session, token, {
      hello: (isReturning) => ({ watch: true, accepts, ...(isReturning && { resume: 0 }) }),
      welcomed(welcome, isReturning) {
        pictures.startConnection();
        viewer.id = welcome.viewer as number;
        if (isReturning) return events.emit('reconnect', undefined);
        if (canvas) listenForInput(canvas, viewer.send, stopped.signal);
        resolve(viewer);
      },
      message(message) {
        if (message[0] === 'status') pictures.afterPictures(() => announce('status', message[1]));
        if (message[0] !== 'picture') return;
        const [, width, height, , notes] = message;
        const patches = message[3] as Patch[];
        const bytes = patches.reduce(
          (sum, patch) => sum + PATCH_BYTES + (patch[4] === 'solid' ? 0 : patch[5].length),
          0,
        );
        const picture = { width, height, patches, bytes, ...(notes?.isRefinement && { isRefinement: true }) };
        pictures.add(canvas ? decodePatches(canvas, width, height, patches) : undefined, () =>
          announce('picture', picture),
        );
      },
      heartbeat: () => pictures.heartbeat(),
      disconnected: () => events.emit('disconnect', undefined),
      failed: end,
    });
  });
}
