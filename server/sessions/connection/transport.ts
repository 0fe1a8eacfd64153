import type { MessagePort } from 'node:worker_threads';

export interface TransportListener {
  /** Text arrives as a string. */
  message(data: Uint8Array | string): void;
  /** This many bytes of a message have come, and the rest has not. */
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
  /** Ends the link soon, after what was sent if the other side reads it. */
  close(isFault: boolean): void;
}

/** The client on the other side is our own, which keeps within its window, so the port needs no limits. */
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
