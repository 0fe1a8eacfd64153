// The link thread. It owns the connections, so batches and heartbeats flow while the program is busy or blocked.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { messageOf, TeleglError } from '../../../../protocol/wire/errors.ts';
import type { Answer, Refusal } from '../../../../protocol/wire/messages.ts';
import { BatchStream, type WireBatch } from '../../../connection/batch-stream.ts';
import type { Dial } from '../../../connection/transport.ts';
import { type FromThread, type OpenLink, SHARED, type ToThread } from './messages.ts';

/** How a link thread reaches servers. */
export interface Dialing {
  dialFor(url: string | undefined): Promise<Dial>;
  /** Adds to the message of a failure what only this thread knows. */
  explain?(error: TeleglError): string;
}

/** An answer longer than this came in parts, so it lies in memory that nothing else uses. */
const OWN_MEMORY_BYTES = 1 << 16;

const shared = workerData as Int32Array;
const openPorts = new Set<MessagePort>();

function wake(): void {
  Atomics.add(shared, SHARED.messages, 1);
  Atomics.notify(shared, SHARED.messages);
}

function post(port: MessagePort, message: FromThread, transfer?: ArrayBuffer[]): void {
  port.postMessage(message, transfer);
  wake();
}

function end(port: MessagePort, refusal: Refusal | undefined): void {
  if (openPorts.delete(port)) post(port, { type: 'ended', refusal });
}

/**
 * Posting a view copies its whole buffer. So a short answer is copied out first, and a long answer's buffer is
 * transferred.
 */
function forPosting(answer: Answer, transfer: Set<ArrayBuffer>): Answer {
  if (!(answer instanceof Uint8Array)) return answer;
  if (answer.length <= OWN_MEMORY_BYTES) return new Uint8Array(answer);
  transfer.add(answer.buffer as ArrayBuffer);
  return answer;
}

function runLink({ port, session, hello, token, isProbe }: OpenLink, dial: Dial, { explain }: Dialing): void {
  let takeToken: ((answer: { token?: string; failure?: string }) => void) | undefined;
  const askForToken = (): Promise<string | undefined> =>
    new Promise((resolve, reject) => {
      takeToken = ({ token, failure }) => (failure === undefined ? resolve(token) : reject(new Error(failure)));
      post(port, { type: 'token' });
    });
  let greetedAt = 0;
  const timedDial: Dial = (name, events) =>
    dial(name, {
      ...events,
      open() {
        greetedAt = performance.now();
        events.open();
      },
    });
  let isWelcomed = false;
  let isClosing = isProbe;
  // The listener's `ended` reports a failure.
  const close = (): void => void stream.close().catch(() => {});

  const stream = new BatchStream<WireBatch>(timedDial, session, token === true ? askForToken : token, hello, {
    welcomed(welcome) {
      isWelcomed = true;
      post(port, { type: 'welcome', welcome, roundTrip: performance.now() - greetedAt });
      if (isClosing) close();
    },
    acknowledged(_, answers, errors) {
      const transfer = new Set<ArrayBuffer>();
      post(port, { type: 'reply', answers: answers.map((each) => forPosting(each, transfer)), errors }, [...transfer]);
    },
    dropped: () => false,
    event: (event) => post(port, { type: 'event', event }),
    disconnected() {},
    ended: (error) => end(port, error && { code: error.code, message: explain?.(error) ?? error.message }),
  });
  function closeOnceWelcomed(): void {
    // A client that left between its hello and the welcome might be kept for the server's whole --linger.
    isClosing = true;
    if (isWelcomed) close();
  }
  port.on('close', closeOnceWelcomed).on('message', (message: ToThread) => {
    if (message.type === 'batch') stream.push(message);
    else if (message.type === 'token') takeToken?.(message);
    else closeOnceWelcomed();
  });
}

export function serveLinks(dialing: Dialing): void {
  setInterval(() => Atomics.add(shared, SHARED.pulse, 1), 1000);
  // A blocked program gets no `error` or `exit` event from this thread, so it is told through its links.
  process.on('uncaughtException', (error) => {
    Atomics.store(shared, SHARED.hasStopped, 1);
    for (const port of openPorts) end(port, { code: 'SESSION_LOST', message: `a thread failed: ${messageOf(error)}` });
    wake();
    process.exit(1);
  });
  parentPort?.on('message', async (link: OpenLink) => {
    openPorts.add(link.port);
    try {
      runLink(link, await dialing.dialFor(link.url), dialing);
    } catch (error) {
      end(link.port, { code: error instanceof TeleglError ? error.code : 'UNAVAILABLE', message: messageOf(error) });
    }
  });
}
