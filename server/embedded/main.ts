// The entry point of the thread that holds the server inside a program's process, and the program's links to it.
import { serveLinks } from '../../client/webgl/node/link/serve-links.ts';

let lastFailure: string | undefined;

// With a dynamic import, a failure to load, such as a missing binary of sharp, can be reported as the reason why each
// context is lost.
const dial = import('./service.ts').then(({ startService }) =>
  startService((cause) => {
    lastFailure = cause;
  }),
);
dial.catch(() => {});

serveLinks({
  dialFor: () => dial,
  explain({ code, message }) {
    const cause = code === 'SESSION_LOST' ? lastFailure : undefined;
    return cause ? `${message}: ${cause}` : message;
  },
});
