import type { Transport, TransportEvents } from './transport.ts';

/** The part of a MessagePort that browsers and Node have in common. */
interface Port {
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
  addEventListener(type: 'message' | 'close', listener: (event: Event) => void): void;
  close(): void;
}

const usedPorts = new WeakSet<Port>();

/** A connection to a server in the same process. A port serves once, so a client that comes back is refused. */
export function portTransport(port: Port, events: TransportEvents): Transport {
  if (usedPorts.has(port)) {
    queueMicrotask(() => events.close('the server has stopped, or has run out of memory', 'UNAVAILABLE'));
    return { send: () => {}, close: () => {} };
  }
  usedPorts.add(port);
  port.addEventListener('message', (event) => events.message((event as MessageEvent<Uint8Array>).data));
  port.addEventListener('close', () => events.close('the server stopped'));
  queueMicrotask(events.open);
  return {
    takesWholeMessages: true,
    send(bytes) {
      // Posting a view would copy all the memory around it.
      const copy = new Uint8Array(bytes);
      port.postMessage(copy, [copy.buffer]);
    },
    close: () => port.close(),
  };
}
