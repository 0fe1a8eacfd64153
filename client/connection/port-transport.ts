import type { Transport, TransportEvents } from './transport.ts';

/** The part of a MessagePort that browsers and Node have in common. */
interface Port {
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
  addEventListener(type: 'message' | 'close', listener: (event: Event) => void): void;
  close(): void;
}

/** A connection to a server in the same process. */
export function portTransport(port: Port, events: TransportEvents): Transport {
  port.addEventListener('message', (event) => events.message((event as MessageEvent<Uint8Array>).data));
  port.addEventListener('close', () => events.close('the server stopped'));
  queueMicrotask(events.open);
  return {
    send(bytes) {
      // Posting a view would copy all the memory around it.
      const copy = new Uint8Array(bytes);
      port.postMessage(copy, [copy.buffer]);
    },
    close: () => port.close(),
  };
}
