import { join, type Segments } from '../../protocol/wire/segments.ts';
import type { Transport, TransportEvents } from './transport.ts';

/** The part of a MessagePort that browsers and Node have in common. */
interface Port {
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
  addEventListener(type: 'message' | 'close', listener: (event: Event) => void): void;
  close(): void;
}

const usedPorts = new WeakSet<Port>();

/** Connects to a server in the same process. A port can be used only once, so an attempt to reconnect is refused. */
export function portTransport(port: Port, events: TransportEvents): Transport {
  if (usedPorts.has(port)) {
    queueMicrotask(() => events.close('the server has stopped, or has run out of memory', 'UNAVAILABLE'));
    return { send: () => {}, sendSegments: () => {}, close: () => {} };
  }
  usedPorts.add(port);
  port.addEventListener('message', (event) => events.message((event as MessageEvent<Uint8Array>).data));
  port.addEventListener('close', () => events.close('the server stopped'));
  queueMicrotask(events.open);
  const sendSegments = (segments: Segments): void => {
    // Posting a view would copy all the memory around it.
    const copy = join(segments);
    port.postMessage(copy, [copy.buffer]);
  };
  return { takesWholeMessages: true, send: (bytes) => sendSegments([bytes]), sendSegments, close: () => port.close() };
}
