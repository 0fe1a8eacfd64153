import { encode } from '../../../protocol/wire/codec.ts';
import { badRequest, TeleglError } from '../../../protocol/wire/errors.ts';
import { type ExchangeMessage, lengthPrefix } from '../../../protocol/wire/exchange.ts';
import { type ServerMessage, WINDOW_BYTES } from '../../../protocol/wire/messages.ts';
import { peek } from '../../../protocol/wire/structure.ts';
import type { BlockingRequest, DrawingClient } from '../../sessions/clients/drawing-client.ts';
import type { Outgoing } from '../../sessions/clients/outbox.ts';
import type { Environment } from '../../sessions/environment.ts';
import type { MessageReader } from './message-reader.ts';

/** Returns one message of a response, preceded by its length. */
export function framed(message: ExchangeMessage): Uint8Array[] {
  const bytes = encode(message);
  return [lengthPrefix(bytes.length), bytes];
}

/** Passes one request's batches to a drawing client, and collects the replies and events for its response. */
export class Exchange implements BlockingRequest {
  readonly #pieces: Uint8Array[] = [];
  #bytes = 0;
  #lastNumber = 0;
  #answered = 0;
  #isOver = false;
  #sayBye: (() => void) | undefined;
  #last: ServerMessage | undefined;
  #onNews = (): void => {};

  constructor(
    private readonly client: DrawingClient,
    private readonly environment: Environment,
  ) {}

  take({ number, segments, sequence }: Outgoing): void {
    // If the socket reconnects meanwhile, the outbox sends its messages again, so repeats are skipped.
    if (number <= this.#lastNumber) return;
    const length = segments.reduce((sum, segment) => sum + segment.length, 0);
    this.#pieces.push(lengthPrefix(length), ...segments);
    this.#bytes += length;
    this.#lastNumber = number;
    this.#answered = Math.max(this.#answered, sequence);
    // A client leaves once its last batch counts as answered, which is just after the reply has been handed out.
    if (this.#sayBye) queueMicrotask(this.#sayBye);
    this.#onNews();
  }

  end(last: ServerMessage | undefined): void {
    this.#isOver = true;
    this.#last = last ?? ['error', 'SESSION_LOST', 'the session no longer has this context'];
    this.#onNews();
  }

  /** Resolves to the pieces of the response. */
  async run(reader: MessageReader, resume: number): Promise<Uint8Array[]> {
    const { client } = this;
    client.serveRequest(this, resume);
    try {
      await this.#passMessages(reader);
      await this.#awaitReplies();
      return [...this.#pieces, ...framed(this.#last ?? ['received', client.received])];
    } finally {
      client.finishRequest(this);
    }
  }

  async #passMessages(reader: MessageReader): Promise<void> {
    const { client } = this;
    const { maxBatch, metrics } = this.environment;
    const tooLong = (): TeleglError =>
      new TeleglError('LIMIT_EXCEEDED', `a batch is at most ${maxBatch} bytes (--max-session-memory)`);
    let isSkipping = false;
    for (let bytes = await reader.next(maxBatch, tooLong); bytes; bytes = await reader.next(maxBatch, tooLong)) {
      metrics.received(bytes.length);
      const head = peek(bytes, 3);
      if (head[0] !== 'batch' && head[0] !== 'bye') throw badRequest('only batches and bye may follow the hello');
      // Skipped batches are not lost: the response says how far the server got, and the page sends the rest again. A
      // restart can leave such a gap.
      isSkipping ||= this.#isOver || client.isAhead || Number(head[1]) > client.received + 1;
      if (isSkipping) continue;
      client.receive(head, bytes);
      if (head[0] === 'bye') this.#sayBye = client.receive.bind(client, head, bytes);
    }
  }

  /**
   * The response is also sent early in two cases. One is when it has grown large, since the server runs no more batches
   * until the replies are confirmed. The other is after a heartbeat, so that no proxy takes the request for dead.
   */
  #awaitReplies(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.environment.settings.heartbeat * 1000);
      this.#onNews = () => {
        const isAnswered = !this.#sayBye && this.#answered >= this.client.received;
        if (!this.#isOver && !isAnswered && this.#bytes < WINDOW_BYTES) return;
        clearTimeout(timer);
        resolve();
      };
      this.#onNews();
    });
  }
}
