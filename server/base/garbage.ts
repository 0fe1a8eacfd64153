import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const BYTES_BETWEEN_SWEEPS = 8 << 20;

type Collect = (options?: { type: 'minor' }) => void;

let collect: Collect | undefined;
let unswept = 0;

/** Collects this thread's garbage now. */
export function collectGarbage(options?: { type: 'minor' }): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as Collect;
  }
  // Some versions of V8 take any argument, even undefined, to ask for a minor collection.
  if (options) collect(options);
  else collect();
}

/**
 * Notes bytes that have arrived in buffers which are soon dropped. V8 collects young objects by their own size, and a
 * buffer's is tiny, so a stream of them would pile up until it forces full collections, which cost far more.
 */
export function passedThrough(bytes: number): void {
  unswept += bytes;
  if (unswept < BYTES_BETWEEN_SWEEPS) return;
  unswept = 0;
  collectGarbage({ type: 'minor' });
}
