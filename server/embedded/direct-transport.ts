import type { Transport as ClientTransport, TransportEvents } from '../../client/connection/transport.ts';
import type { Transport, TransportListener } from '../sessions/connection/transport.ts';

/** Joins a client to a server in the same thread. Each side hears the other from a microtask, never during its own call. */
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
  return {
    takesWholeMessages: true,
    send(bytes) {
      const copy = new Uint8Array(bytes);
      queueMicrotask(() => server?.message(copy));
    },
    close: () => queueMicrotask(() => server?.closed('the client left')),
  };
}
