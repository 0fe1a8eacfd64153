import type { Duplex } from 'node:stream';
import { WebSocket } from 'ws';
import { encode, sendable } from '../../../protocol/wire/codec.ts';
import { freeNow, isWorthFreeing, passedThrough } from '../../base/garbage.ts';
import type { Transport } from '../../sessions/connection/transport.ts';

const CLOSE_CODES = { normal: 1000, abnormal: 1006, policy: 1008, tooBig: 1009 };
/** How long the other side has to read the last messages and answer the close. */
const CLOSE_GRACE_MS = 1000;

/**
 * ws closes the socket by itself when a message is too long. Browsers hide close codes, so this class first sends an
 * error that says why.
 */
export class ExplainingSocket extends WebSocket {
  override close(code?: number, reason?: string | Buffer): void {
    if (code === CLOSE_CODES.tooBig && this.readyState === WebSocket.OPEN) {
      this.send(encode(['error', 'LIMIT_EXCEEDED', 'the message is too long (--max-message); send it in parts']));
    }
    super.close(code, reason);
  }
}

const reasonOf = ({ code, message }: NodeJS.ErrnoException): string =>
  code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH' ? 'a message was too long (--max-message)' : message;

export function socketTransport(socket: WebSocket, stream: Duplex): Transport {
  // ws would queue a pong for every ping, even for a client that never reads.
  socket.on('ping', (data) => socket.bufferedAmount === 0 && socket.pong(data));
  return {
    listen({ message, partial, closed }) {
      // ws does not report the size of an unfinished message, so it is counted here. ws's own listener runs first, so a
      // chunk's complete messages have been emitted by now.
      let held: number | undefined = 0;
      // The chunks that lie wholly inside the unfinished message. ws copies from them, and then has no more use for
      // them.
      let inner: Buffer[] = [];
      // A pong refers to its ping's chunk until it has been written.
      let hasPing = false;
      socket.on('ping', () => {
        hasPing = true;
      });
      stream.on('data', (chunk: Buffer) => {
        if (held !== undefined && !hasPing && isWorthFreeing(chunk)) inner.push(chunk);
        else passedThrough(chunk.length);
        hasPing = false;
        held = held === undefined ? 0 : held + chunk.length;
        partial(held);
      });
      socket.on('message', (data: Buffer, isBinary) => {
        held = undefined;
        freeNow(inner.filter(({ buffer }) => buffer !== data.buffer));
        inner = [];
        message(isBinary ? data : '');
      });
      socket.on('error', (error) => closed(reasonOf(error)));
      socket.on('close', (code) =>
        closed(code === CLOSE_CODES.abnormal ? 'the connection was cut' : `the other side closed with code ${code}`),
      );
    },
    send: (bytes, written) => socket.send(sendable(bytes), (error) => error || written?.()),
    get isBackedUp(): boolean {
      return socket.bufferedAmount > 0;
    },
    setPaused: (isPaused) => (isPaused ? socket.pause() : socket.resume()),
    close(isFault) {
      if (socket.readyState === WebSocket.CLOSED) return;
      socket.resume();
      socket.close(isFault ? CLOSE_CODES.policy : CLOSE_CODES.normal);
      const timer = setTimeout(() => socket.terminate(), CLOSE_GRACE_MS);
      socket.once('close', () => clearTimeout(timer));
    },
  };
}
