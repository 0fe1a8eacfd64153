import type { TeleglError } from '../../../protocol/wire/errors.ts';
import type { Hello, ServerMessage, StreamFeature } from '../../../protocol/wire/messages.ts';
import { Channel, type ChannelOwner } from '../../connection/channel.ts';
import { decodePatches } from '../../viewer/patches.ts';
import { PictureQueue } from '../../viewer/picture-queue.ts';
import type { RemoteServer } from './remote-server.ts';

const RETRY_MS = 1000;

export interface PictureListener {
  changed(): void;
  /** Called if the server will not send pictures. */
  refused(cause: string): void;
}

/**
 * Watches a session, and keeps its picture with transparency. The picture is kept apart from the page's canvas, which a
 * resize would clear.
 */
export class PictureStream implements ChannelOwner {
  readonly picture = new OffscreenCanvas(1, 1);
  readonly #server: RemoteServer;
  readonly #session: string;
  readonly #listener: PictureListener;
  #channel: Channel;
  #retry: ReturnType<typeof setTimeout> | undefined;
  readonly #pictures = new PictureQueue(
    (message) => this.#channel.send(message),
    ({ message }) => this.#listener.refused(message),
  );

  constructor(server: RemoteServer, session: string, listener: PictureListener) {
    this.#server = server;
    this.#session = session;
    this.#listener = listener;
    this.#channel = this.#dial();
  }

  close(): void {
    clearTimeout(this.#retry);
    this.#channel.send(['bye']);
    this.#channel.end();
  }

  hello(): Hello {
    return { watch: true, alpha: true, resume: 0, accepts: ['scaled'] satisfies StreamFeature[] };
  }

  welcomed(): void {
    this.#pictures.startConnection();
  }

  message(message: ServerMessage): void {
    if (message[0] !== 'picture') return;
    const [, width, height, patches] = message;
    this.#pictures.add(decodePatches(this.picture, width, height, patches), () => this.#listener.changed());
  }

  heartbeat(): void {
    this.#pictures.heartbeat();
  }

  disconnected(): void {}

  /** The context's own link finds out whether the session is gone for good. */
  failed({ code, message }: TeleglError): void {
    if (code !== 'UNAVAILABLE' && code !== 'SESSION_LOST') return this.#listener.refused(message);
    this.#retry = setTimeout(() => {
      this.#channel = this.#dial();
    }, RETRY_MS);
  }

  #dial(): Channel {
    return new Channel(this.#server.dial, this.#session, this.#server.token, this);
  }
}
