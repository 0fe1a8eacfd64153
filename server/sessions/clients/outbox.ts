import { badRequest, TeleglError } from '../../../protocol/wire/errors.ts';
import type { ServerMessage } from '../../../protocol/wire/messages.ts';
import { segmentsOf } from '../../../protocol/wire/segments.ts';
import type { Connection } from '../connection/connection.ts';

export interface Outgoing {
  readonly number: number;
  readonly segments: readonly Uint8Array[];
  /** For a reply, the sequence number of its batch and the memory that it holds. Both are 0 for an event. */
  readonly sequence: number;
  readonly weight: number;
}

/**
 * A client's numbered replies and events. Each is kept until it is written and, if the client may resume, confirmed.
 */
export class Outbox {
  kept: Outgoing[] = [];
  last = 0;
  #connection: Connection | undefined;
  #reader: ((message: Outgoing) => void) | undefined;
  #written = 0;
  #confirmed = 0;

  constructor(
    private readonly needsConfirming: boolean,
    private readonly onRelease: (message: Outgoing) => void,
    private readonly onWritten: () => void,
  ) {}

  add(messageWith: (number: number) => ServerMessage, sequence = 0, weight = 0): void {
    const number = ++this.last;
    const outgoing = { number, segments: segmentsOf(messageWith(number)), sequence, weight };
    this.kept.push(outgoing);
    this.#write(outgoing);
  }

  get isWritten(): boolean {
    return this.#written === this.last;
  }

  /** Throws unless a client whose last message had this number can go on from there. */
  checkResume(number: number): void {
    if (number > this.last) {
      throw new TeleglError(
        'SESSION_LOST',
        `the server has an older copy of the session, which ends at message ${this.last} and not ${number}`,
      );
    }
    if (number < this.last - this.kept.length) throw badRequest(`cannot resume after message ${number}`);
  }

  /** Sends everything after the message that the client has. */
  attach(connection: Connection, received: number): void {
    // Confirming can add waiting events to the outbox. The connection is set afterwards, so that they are sent in
    // order.
    this.#connection = undefined;
    this.#written = received;
    this.confirm(received);
    this.#connection = connection;
    for (const outgoing of this.kept) this.#write(outgoing);
  }

  detach(): void {
    this.#connection = undefined;
  }

  /**
   * Sends every message after the one that the client has, and all later ones, to `reader` instead of the connection.
   */
  divert(reader: (message: Outgoing) => void, received: number): void {
    this.#written = this.last;
    this.confirm(received);
    this.#reader = reader;
    for (const outgoing of this.kept) reader(outgoing);
  }

  endDiversion(): void {
    this.#reader = undefined;
  }

  confirm(number: number): void {
    if (number > this.last) throw badRequest(`message ${number} was confirmed but never sent`);
    this.#confirmed = Math.max(this.#confirmed, number);
    this.#release();
  }

  #write(outgoing: Outgoing): void {
    const { number, segments } = outgoing;
    if (this.#reader) {
      this.#written = number;
      this.#reader(outgoing);
      return this.onWritten();
    }
    const connection = this.#connection;
    connection?.write(segments, () => {
      if (connection !== this.#connection) return;
      this.#written = number;
      this.#release();
      this.onWritten();
    });
  }

  #release(): void {
    const done = this.needsConfirming ? Math.min(this.#written, this.#confirmed) : this.#written;
    while (this.kept[0]?.number <= done) this.onRelease(this.kept.shift() as Outgoing);
  }
}
