import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const MAX_BACKLOG_BYTES = 1 << 20;
const RETRY_MS = 20;

type NativeStream = NodeJS.WriteStream & { _handle?: { setBlocking?(isBlocking: boolean): void } };

/**
 * Standard output or standard error, for lines that are not worth waiting for. Lines that cannot be written or buffered
 * are dropped.
 */
export class Output {
  /** Called when lines have been dropped and the output works again. */
  onRecovery: ((droppedLines: number) => void) | undefined;
  readonly #backlog: Buffer[] = [];
  #backlogBytes = 0;
  #dropped = 0;
  #isInLine = false;
  #retry: NodeJS.Timeout | undefined;

  constructor(private readonly fd: 1 | 2) {}

  write(line: string): void {
    if (this.#backlogBytes > MAX_BACKLOG_BYTES) return void this.#dropped++;
    // A disk that filled up may have left half a line.
    const bytes = Buffer.from(this.#isInLine && this.#backlog.length === 0 ? `\n${line}` : line);
    this.#backlog.push(bytes);
    this.#backlogBytes += bytes.length;
    if (!this.#retry) this.#writeBacklog();
  }

  /** Gives a slow reader a last chance to take the backlog. */
  async drain(milliseconds: number): Promise<void> {
    for (const end = performance.now() + milliseconds; this.#retry && performance.now() < end; ) await sleep(RETRY_MS);
  }

  #writeBacklog(): void {
    this.#retry = undefined;
    try {
      while (this.#backlog.length > 0) {
        const [bytes] = this.#backlog;
        const written = this.#writeAtOnce(bytes);
        this.#backlogBytes -= written;
        this.#isInLine = written < bytes.length;
        if (this.#isInLine) this.#backlog[0] = bytes.subarray(written);
        else this.#backlog.shift();
      }
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') {
        this.#retry = setTimeout(() => this.#writeBacklog(), RETRY_MS).unref();
      } else {
        this.#dropped += this.#backlog.splice(0).length;
        this.#backlogBytes = 0;
      }
      return;
    }
    const dropped = this.#dropped;
    this.#dropped = 0;
    if (dropped > 0) this.onRecovery?.(dropped);
  }

  /**
   * Writes without blocking, and throws EAGAIN if it cannot. pino's own destination would block a thread of Node's
   * pool, which keeps the process from exiting. The mode is set each time, because other processes that share a pipe
   * may change it.
   */
  #writeAtOnce(bytes: Buffer): number {
    if (process.platform === 'win32') return writeSync(this.fd, bytes);
    const stream: NativeStream = this.fd === 1 ? process.stdout : process.stderr;
    stream._handle?.setBlocking?.(false);
    try {
      return writeSync(this.fd, bytes);
    } finally {
      if (stream.isTTY) stream._handle?.setBlocking?.(true);
    }
  }
}

export const standardError = new Output(2);
