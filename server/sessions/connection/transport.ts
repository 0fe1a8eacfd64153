import type { MessagePort } from 'node:worker_threads';

export interface TransportListener {
  /** Text arrives as a string. */
  message(data: Uint8Array | string): void;
  /** Called while a message is incomplete, with the number of its bytes that have arrived. */
  partial(bytes: number): void;
  /** `reason` is for the log. */
  closed(reason: string): void;
}

/** A two-way stream of messages: a WebSocket, or a port to a client in this process. */
export interface Transport {
  listen(listener: TransportListener): void;
  /** `written` is called once the bytes have left the server's memory. */
  send(bytes: Uint8Array, written?: () => void): void;
  /** Whether bytes that were sent are still in the server's memory. */
  readonly isBackedUp: boolean;
  setPaused(isPaused: boolean): void;
  /** Closes the transport, after a short time in which the other side can read what was sent. */
  close(isFault: boolean): void;
}

/**
 * A transport to a client in this process. That client is our own and obeys flow control, so the port needs no limits.
 */
export function serverPortTransport(port: MessagePort): Transport {
  return {
    listen: ({ message, closed }) => void port.on('message', message).on('close', () => closed('the port was closed')),
    send(bytes, written) {
      port.postMessage(bytes);
      if (written) queueMicrotask(written);
    },
    isBackedUp: false,
    setPaused: () => {},
    close: () => port.close(),
  };
}
