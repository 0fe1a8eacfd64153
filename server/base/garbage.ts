import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { MessageChannel } from 'node:worker_threads';

const BYTES_BETWEEN_SWEEPS = 8 << 20;
const KEPT_FREE_BYTES = 24 << 20;
const WORTH_FREEING_BYTES = 1 << 14;

type Collect = (options?: { type: 'minor' }) => void;

let collect: Collect | undefined;
let unswept = 0;
let keepsFreedMemory = false;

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
 * Notes that bytes have arrived in buffers that will soon be garbage, and prompts a minor collection after enough of
 * them. V8 schedules those by the size of the objects alone, and a buffer's object is tiny. So buffers would otherwise
 * pile up until they force a full collection, which costs far more.
 */
export function passedThrough(bytes: number): void {
  unswept += bytes;
  if (unswept < BYTES_BETWEEN_SWEEPS) return;
  unswept = 0;
  collectGarbage({ type: 'minor' });
}

const { port1: closedPort } = new MessageChannel();
closedPort.close();

/** Whether the bytes are all of their buffer, and enough to be worth `freeNow`. */
export const isWorthFreeing = (bytes: Uint8Array): boolean =>
  bytes.length >= WORTH_FREEING_BYTES && bytes.length === bytes.buffer.byteLength;

/**
 * Frees buffers at once, by transferring them to a closed port. New buffers then get the same memory while it is still
 * in the processor's cache. Nothing may use the freed ones any more.
 */
export function freeNow(buffers: readonly Uint8Array[]): void {
  if (buffers.length === 0) return;
  if (!keepsFreedMemory) keepFreedMemory();
  closedPort.postMessage(
    undefined,
    buffers.map(({ buffer }) => buffer as ArrayBuffer),
  );
}

/**
 * glibc gives free memory back to the system once there is twice as much as the largest block that was ever freed (see
 * M_MMAP_THRESHOLD in mallopt(3)). A stream of images would then pay a page fault for every 4 KB, which halves its
 * speed. Freeing one large block raises that threshold, and costs nothing, since the block is never touched.
 */
function keepFreedMemory(): void {
  keepsFreedMemory = true;
  try {
    freeNow([Buffer.allocUnsafeSlow(KEPT_FREE_BYTES / 2)]);
  } catch {
    // A process that is this short of address space is better off giving memory back.
  }
}
