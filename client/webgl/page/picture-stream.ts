import { messageOf, type TeleglError } from '../../../protocol/wire/errors.ts';
import type { AlphaPatch, Hello, ServerMessage } from '../../../protocol/wire/messages.ts';
import { Channel, type ChannelOwner } from '../../connection/channel.ts';
import type { RemoteServer } from './remote-server.ts';

const RETRY_MS = 1000;

export interface PictureListener {
  changed(): void;
  /** The server will not send pictures. */
  refused(cause: string): void;
}

function decode([, , , , kind, content]: AlphaPatch): Promise<ImageBitmap> | string {
  if (kind === 'solid') return `#${content.toString(16).padStart(6, '0')}`;
  if (kind === 'translucent') return `#${content.toString(16).padStart(8, '0')}`;
  const file = new Blob([content as Uint8Array<ArrayBuffer>], { type: kind === 'jpeg' ? 'image/jpeg' : 'image/png' });
  return createImageBitmap(file, { colorSpaceConversion: 'none' });
}

function paintPatch(
  context: OffscreenCanvasRenderingContext2D,
  [x, y, width, height, kind]: AlphaPatch,
  content: ImageBitmap | string,
): void {
  context.save();
  if (kind === 'mask') {
    context.beginPath();
    context.rect(x, y, width, height);
    context.clip();
    context.globalCompositeOperation = 'destination-in';
  } else context.clearRect(x, y, width, height);
  if (typeof content === 'string') {
    context.fillStyle = content;
    context.fillRect(x, y, width, height);
  } else {
    context.drawImage(content, x, y);
    content.close();
  }
  context.restore();
}

/** Watches a session, and keeps its picture, with its transparency, apart from the canvas that a resize would clear. */
export class PictureStream implements ChannelOwner {
  readonly picture = new OffscreenCanvas(1, 1);
  readonly #server: RemoteServer;
  readonly #session: string;
  readonly #listener: PictureListener;
  #channel: Channel;
  #retry: ReturnType<typeof setTimeout> | undefined;
  /** Each connection counts its own pictures. */
  #shown = { count: 0 };
  #painting = Promise.resolve();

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
    return { watch: true, alpha: true, resume: 0 };
  }

  welcomed(): void {
    this.#shown = { count: 0 };
  }

  message(message: ServerMessage): void {
    if (message[0] !== 'picture') return;
    const [, width, height, patches] = message;
    const shown = this.#shown;
    // It decodes at once, but paints only after the picture before it, and all in one go.
    this.#painting = Promise.all([Promise.all(patches.map(decode)), this.#painting]).then(
      ([contents]) => {
        const { picture } = this;
        if (picture.width !== width || picture.height !== height) Object.assign(picture, { width, height });
        const context = picture.getContext('2d') as OffscreenCanvasRenderingContext2D;
        for (const [i, patch] of patches.entries()) paintPatch(context, patch, contents[i]);
        shown.count++;
        this.heartbeat();
        this.#listener.changed();
      },
      (error) => this.#listener.refused(`a picture cannot be painted: ${messageOf(error)}`),
    );
  }

  heartbeat(): void {
    this.#channel.send(['shown', this.#shown.count]);
  }

  disconnected(): void {}

  /** Whether the session is gone for good is for the context's own link to find out. */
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
