// Compiling a shader is deeply recursive, so it cannot be a task that pauses. It calls `giveWay` as it goes instead,
// and the worker then serves its other sessions from within that call.

/** Reading the clock costs more than most steps of a compiler do. */
const STEPS_BETWEEN_LOOKS = 256;
const TURN_MS = 3;

let serveOthers: (() => void) | undefined;
let stepsLeft = 0;
let turnEnd = 0;
let givenAway = 0;

/** Sets what `giveWay` does in this thread. Until this is called, `giveWay` does nothing. */
export function setServingOfOthers(serve: () => void): void {
  serveOthers = serve;
}

/**
 * Call this often during long work. Another session's code may run inside it, so no module-level variable may be in the
 * middle of a change.
 */
export function giveWay(steps = 1): void {
  stepsLeft -= steps;
  if (stepsLeft > 0 || !serveOthers) return;
  stepsLeft = STEPS_BETWEEN_LOOKS;
  const [start, before] = [performance.now(), givenAway];
  if (start < turnEnd) return;
  turnEnd = start + TURN_MS;
  serveOthers();
  const end = performance.now();
  [turnEnd, givenAway] = [end + TURN_MS, before + end - start];
}

/**
 * Returns the milliseconds that `giveWay` has taken so far. Code that times some work must subtract what this grows by
 * meanwhile.
 */
export const timeGivenAway = (): number => givenAway;
