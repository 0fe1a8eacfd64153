import { collectGarbage } from '../base/garbage.ts';

const URGENT_BYTES = 64 << 20;
const URGENT_COUNT = 128;
const DELAY_MS = 1000;

/**
 * Prompts a garbage collection after sessions' memories have been dropped. V8 does not count shared WebAssembly memory,
 * so it would not collect them by itself. Memories are not pooled, because only a new one is certain to hold nothing of
 * another session.
 */
export class Collector {
  #bytes = 0;
  #count = 0;
  #timer: NodeJS.Timeout | undefined;

  dropped(bytes: number): void {
    this.#bytes += bytes;
    this.#count++;
    const isUrgent = this.#bytes >= URGENT_BYTES || this.#count >= URGENT_COUNT;
    if (this.#timer && !isUrgent) return;
    clearTimeout(this.#timer);
    if (isUrgent) this.#bytes = this.#count = 0;
    this.#timer = setTimeout(() => this.#collect(), isUrgent ? 0 : DELAY_MS).unref();
  }

  #collect(): void {
    this.#timer = undefined;
    this.#bytes = this.#count = 0;
    collectGarbage();
  }
}
