import type { Budget } from '../../../base/budget.ts';

/** What selection or feedback has written: 32-bit words, up to the size of the client's buffer. */
export class RecordBuffer {
  words = new Int32Array(0);
  /** This goes on counting after the buffer is full, which is how an overflow shows. */
  count = 0;

  constructor(private readonly budget: Budget) {}

  get hasOverflowed(): boolean {
    return this.count > this.words.length;
  }

  write(words: readonly number[]): void {
    for (const word of words) {
      if (this.count < this.words.length) this.words[this.count] = word;
      this.count++;
    }
  }

  /** Throws OutOfMemory, and then nothing has changed. */
  reset(size: number): void {
    this.budget.charge(4 * (size - this.words.length));
    this.words = new Int32Array(size);
    this.count = 0;
  }
}
