import type { Transport as ClientTransport, TransportEvents } from '../../client/connection/transport.ts';
import { join, type Segments } from '../../protocol/wire/segments.ts';
import type { Transport, TransportListener } from '../sessions/connection/transport.ts';

/**
 * Connects a client to a server in the same thread. Messages are delivered from a microtask, so neither side is called
 * back during its own call.
 */
export function connectDirectly(client: TransportEvents, accept: (transport: Transport) => void): ClientTransport {
  let server: TransportListener | undefined;
  accept({
    listen(listener) {
      server = listener;
    },
    send: (bytes, written) =>
      queueMicrotask(() => {
        client.message(bytes);
        written?.();
      }),
    // The client is our own and obeys flow control.
    isBackedUp: false,
    setPaused: () => {},
    close: () => queueMicrotask(() => client.close('the server ended the connection')),
  });
  queueMicrotask(client.open);
  const sendSegments = (segments: Segments): void => {
    const copy = join(segments);
    queueMicrotask(() => server?.message(copy));
  };
  return {
    takesWholeMessages: true,
    send: (bytes) => sendSegments([bytes]),
    sendSegments,
    close: () => queueMicrotask(() => server?.closed('the client left')),
  };
}
