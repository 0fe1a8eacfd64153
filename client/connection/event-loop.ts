// Awaiting a promise that has already settled lets no other task run. A loop of such waits would starve input, timers
// and sockets, so the client's promises sometimes wait for the event loop.

/** How long a program may keep the thread before one of our promises makes it let go. */
const SLICE_MS = 4;

let channel: MessageChannel | undefined;
/** The turn of the event loop that has been asked for and has not come yet, and the time when it was asked for. */
let turn: Promise<void> | undefined;
let askedAt = 0;

/** Resolves in a later task. It uses no timer, since timers are slow, and in hidden pages very slow. */
export function nextTurn(): Promise<void> {
  turn ??= new Promise((resolve) => {
    askedAt = performance.now();
    if (typeof setImmediate === 'function') return setImmediate(resolve);
    channel ??= new MessageChannel();
    channel.port1.onmessage = resolve;
    channel.port2.postMessage(0);
  }).then(() => {
    turn = undefined;
  });
  return turn;
}

/** Resolves at once, unless other tasks have been kept waiting for a whole slice. */
export function yieldIfDue(): Promise<void> {
  const next = nextTurn();
  return performance.now() - askedAt < SLICE_MS ? Promise.resolve() : next;
}

/** Returns a promise of an outcome that is already known. A loop may await it without starving other tasks. */
export async function settle(error: Error | undefined): Promise<void> {
  await yieldIfDue();
  if (error) throw error;
}
