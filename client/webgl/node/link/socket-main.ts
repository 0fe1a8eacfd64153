// The entry point of the link thread for servers that have a URL.
import { openSocket } from '../../../connection/node-socket.ts';
import { dialer } from '../../../connection/transport.ts';
import { serveLinks } from './serve-links.ts';

serveLinks({ dialFor: async (url) => dialer(url ?? '', openSocket) });
