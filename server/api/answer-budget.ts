import type { Budget } from '../base/budget.ts';

const FREE_BYTES = 1 << 16;

/**
 * Returns what a batch's answers cost the session. The first bytes are free, so that a session at its memory limit can
 * still answer.
 */
export const chargeFor = (answerBytes: number): number => Math.max(0, answerBytes - FREE_BYTES);

/** Counts the answers of a client's current batch against its session's memory. */
export class AnswerBudget {
  bytes = 0;

  constructor(readonly budget: Budget) {}

  /** Call it before making an answer of any size. Throws OutOfMemory. */
  reserve(bytes: number): void {
    this.budget.charge(chargeFor(this.bytes + bytes) - chargeFor(this.bytes));
    this.bytes += bytes;
  }
}
