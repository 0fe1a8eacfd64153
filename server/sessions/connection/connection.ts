import { PartJoiner } from '../../../protocol/wire/codec.ts';
import { badRequest, type ErrorCode, messageOf, TeleglError } from '../../../protocol/wire/errors.ts';
import { type Hello, PART_BYTES, type ServerMessage } from '../../../protocol/wire/messages.ts';
import { SESSION_NAME } from '../../../protocol/wire/options.ts';
import { helloSchema, validate } from '../../../protocol/wire/schemas.ts';
import { type Segments, segmentsOf } from '../../../protocol/wire/segments.ts';
import { decodeUntrusted, peek } from '../../../protocol/wire/structure.ts';
import { isAllocationFailure } from '../../base/budget.ts';
import { freeNow, isWorthFreeing, passedThrough } from '../../base/garbage.ts';
import type { Environment } from '../environment.ts';
import { Sender } from './sender.ts';
import type { Transport } from './transport.ts';

/** The longest message other than a batch or a part. */
const MAX_CONTROL_BYTES = 1 << 14;
const MAX_EARLY_MESSAGES = 64;
export const SILENT_BEATS = 3;
const STUCK_BEATS = 24;

/** A client or viewer of a session, for as long as it has this connection. */
export interface Participant {
  /** Handles a message. `head` has its leading scalars, starting with its type. Throws TeleglError. */
  receive(head: unknown[], bytes: Uint8Array): void;
  /**
   * Called when the connection is gone. `isPermanent` is true after an error, and false if the client may reconnect.
   */
  detach(isPermanent: boolean): void;
}

/** Forwards a connection's messages to another server without decoding them. */
export interface Relay {
  pass(bytes: Uint8Array): void;
  /** Tells the other server that the client is alive, while a long message from the client is still arriving here. */
  keepAlive(): void;
  detach(): void;
}

/** Finds or makes the participant that a first message asks for. Rejects with a TeleglError. */
export type Admit = (hello: Hello, connection: Connection) => Promise<void>;

/** The fields that identify a connection in the log. */
export interface LogFields {
  session?: string;
  address?: string;
  /** The number of a drawing client or of a viewer within its session. */
  client?: number;
  viewer?: number;
}

/** Handles one transport's handshake and heartbeat, and joins the messages that arrive in parts. */
export class Connection {
  #state: 'awaiting-hello' | 'admitting' | 'open' | 'closed' = 'awaiting-hello';
  #participant: Participant | undefined;
  #relay: Relay | undefined;
  /** Messages that the client sent after its hello without waiting for the welcome. */
  readonly #early: Uint8Array[] = [];
  readonly #joiner = new PartJoiner((bytes) => Buffer.allocUnsafeSlow(bytes));
  readonly #sender: Sender;
  #joinedBytes = 0;
  #partialBytes = 0;
  #maySendBatches = false;
  #timer: NodeJS.Timeout;
  #silentBeats = 0;
  #stuckBeats = 0;
  #isPaused = false;
  #logFields: LogFields = {};

  constructor(
    private readonly transport: Transport,
    private readonly environment: Environment,
    private readonly admit: Admit,
    private readonly onClose: () => void,
  ) {
    const { helloTimeout } = environment.settings;
    this.#timer = setTimeout(
      () =>
        this.fail(
          new TeleglError('LIMIT_EXCEEDED', `no first message came within ${helloTimeout} s (--hello-timeout)`),
        ),
      helloTimeout * 1000,
    );
    this.#sender = new Sender(transport, (bytes) => {
      environment.metrics.sent(bytes);
      this.#stuckBeats = 0;
      // The server does not read from a throttled client, so the client's own reading counts as a sign of life.
      if (this.#isPaused) this.#silentBeats = 0;
    });
    transport.listen({
      message: (data) => {
        const { length } = data;
        this.#guard(() => this.#receive(data));
        environment.metrics.received(length);
        // A buffer that was freed or handed to a worker has the length 0 by now, and so is not counted.
        passedThrough(data.length);
      },
      partial: (bytes) => this.#guard(() => this.#notePartial(bytes)),
      closed: (reason) => this.#handleLoss(reason),
    });
  }

  get isClosed(): boolean {
    return this.#state === 'closed';
  }

  get address(): string | undefined {
    return this.#logFields.address;
  }

  /** Adds fields to this connection's lines in the log. */
  addLogFields(logFields: LogFields): void {
    this.#logFields = { ...this.#logFields, ...logFields };
    // An unauthenticated client may send anything as a name, even a token.
    if (!SESSION_NAME.test(this.#logFields.session ?? '')) this.#logFields.session = undefined;
  }

  /** Hands the connection to its participant, who has sent the welcome. */
  open(participant: Participant): void {
    this.#participant = participant;
    this.#start();
  }

  relay(relay: Relay): void {
    this.#relay = relay;
    this.#start();
  }

  /** Sends the client a message from the server to which this connection is relayed. */
  sendRelayed(bytes: Uint8Array, written: () => void): void {
    if (!this.isClosed) this.#sender.writeWhole(bytes, written);
  }

  #start(): void {
    this.#state = 'open';
    this.transport.setPaused(this.#isPaused);
    for (const bytes of this.#early.splice(0)) this.#guard(() => this.#receive(bytes));
  }

  send(message: ServerMessage): void {
    this.write(segmentsOf(message));
  }

  write(segments: Segments, written?: () => void): void {
    if (!this.isClosed) this.#sender.write(segments, written);
  }

  setPaused(isPaused: boolean): void {
    if (isPaused === this.#isPaused) return;
    this.#isPaused = isPaused;
    this.transport.setPaused(isPaused);
  }

  /** Sends the error, and ends the connection and its participant. */
  fail(error: unknown): void {
    if (this.isClosed) return;
    if (isAllocationFailure(error)) return this.#dropForLackOfMemory(`the system refused memory: ${messageOf(error)}`);
    const isRefusal = error instanceof TeleglError;
    const { code, message } = isRefusal
      ? error
      : new TeleglError('SESSION_LOST', 'the server failed; its log has the cause');
    if (isRefusal) this.#logEnd(code, message);
    else this.environment.log.error({ ...this.#logFields, err: error }, 'a connection failed');
    this.environment.metrics.refused(code);
    this.#drop(true, ['error', code, message]);
  }

  /** Ends the connection, after a last message if there is one. The participant is not told. */
  close(message?: ServerMessage): void {
    if (this.isClosed) return;
    if (message?.[0] === 'error') this.#logEnd(message[1], message[2]);
    else this.environment.log.debug(this.#logFields, 'connection closed');
    this.#participant = undefined;
    this.#drop(true, message);
  }

  #logEnd(code: ErrorCode, reason: string): void {
    const what = this.#state === 'open' ? 'connection ended' : 'connection refused';
    this.environment.log.info({ ...this.#logFields, code, reason }, what);
  }

  /** Handles a connection that was cut or fell silent. Its client may reconnect. */
  #handleLoss(reason: string): void {
    if (this.isClosed) return;
    this.environment.log.info({ ...this.#logFields, reason }, 'connection dropped');
    this.#drop(false);
  }

  #guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fail(error);
    }
  }

  #receive(data: Uint8Array | string): void {
    if (this.isClosed) return;
    if (typeof data === 'string') throw badRequest('messages are binary msgpack, not text');
    this.#silentBeats = 0;
    if (this.#state === 'admitting') {
      if (this.#early.push(data) >= MAX_EARLY_MESSAGES || data.length > MAX_CONTROL_BYTES)
        this.transport.setPaused(true);
      return;
    }
    if (this.#relay) return this.#relay.pass(data);
    const head = peek(data, 3);
    const isBulk = head[0] === 'batch' || head[0] === 'part';
    if (!isBulk && data.length > MAX_CONTROL_BYTES)
      throw badRequest(`only a batch may be longer than ${MAX_CONTROL_BYTES} bytes`);
    if (this.#state === 'awaiting-hello') this.#handleHello(decodeUntrusted(data) as unknown[]);
    else if (isBulk && !this.#maySendBatches) throw new TeleglError('FORBIDDEN', 'a viewer cannot draw');
    else if (head[0] === 'part') {
      this.#addPart(head[1], head[2]);
      if (isWorthFreeing(data)) freeNow([data]);
    } else if (this.#joiner.isJoining) throw badRequest('a message came between the parts of another');
    else this.#participant?.receive(head, data);
  }

  #notePartial(bytes: number): void {
    if (this.isClosed) return;
    const { inFlight } = this.environment;
    inFlight.bytes += bytes - this.#partialBytes;
    this.#partialBytes = bytes;
    this.#silentBeats = 0;
    if (bytes <= 2 * MAX_CONTROL_BYTES) return;
    if (!this.#maySendBatches) throw badRequest(`only a batch may be longer than ${MAX_CONTROL_BYTES} bytes`);
    // Until its token is checked, a connection gets no more memory.
    if (this.#state === 'admitting') this.transport.setPaused(true);
    if (bytes > 2 * PART_BYTES && inFlight.isFull) this.#dropForLackOfMemory();
  }

  #handleHello([type, fields]: unknown[]): void {
    if (type !== 'hello') throw badRequest('the first message must be a hello');
    const hello = validate(helloSchema, fields, 'hello');
    this.#state = 'admitting';
    this.#maySendBatches = !hello.watch;
    clearTimeout(this.#timer);
    this.#timer = setInterval(() => this.#beat(), this.environment.settings.heartbeat * 1000);
    this.admit(hello, this).catch((error) => this.fail(error));
  }

  #addPart(total: unknown, part: unknown): void {
    const { inFlight, maxBatch } = this.environment;
    if (!Number.isSafeInteger(total) || (total as number) < 1 || !(part instanceof Uint8Array)) {
      throw badRequest('a part has the length of the whole message and a bin');
    }
    if ((total as number) > maxBatch)
      throw new TeleglError('LIMIT_EXCEEDED', `a batch is at most ${maxBatch} bytes (--max-session-memory)`);
    if (inFlight.isFull) return this.#dropForLackOfMemory();
    inFlight.bytes += part.length;
    this.#joinedBytes += part.length;
    const whole = this.#joiner.add(total as number, part);
    if (!whole) return;
    this.#forgetParts();
    const head = peek(whole, 3);
    if (head[0] !== 'batch') throw badRequest('only a batch may come in parts');
    this.#participant?.receive(head, whole);
  }

  /** The shortage is not this client's fault, so it keeps its context and may come back to try again. */
  #dropForLackOfMemory(reason = 'the server has no memory for more uploads (--max-memory)'): void {
    this.#logEnd('UNAVAILABLE', reason);
    this.environment.metrics.refused('UNAVAILABLE');
    this.#drop(false, ['error', 'UNAVAILABLE', reason]);
  }

  #forgetParts(): void {
    this.environment.inFlight.bytes -= this.#joinedBytes;
    this.#joinedBytes = 0;
  }

  #beat(): void {
    // A client that sends but never reads would otherwise hold the server's memory indefinitely.
    this.#stuckBeats = this.#sender.isIdle ? 0 : this.#stuckBeats + 1;
    const isOpen = this.#state === 'open';
    if (this.#silentBeats === 0 && this.#partialBytes > 0) this.#relay?.keepAlive();
    if (isOpen && ++this.#silentBeats > SILENT_BEATS)
      this.#handleLoss(`it ${this.#isPaused ? 'read' : 'sent'} nothing for ${SILENT_BEATS} heartbeats (--heartbeat)`);
    else if (isOpen && this.#stuckBeats > STUCK_BEATS)
      this.#handleLoss(`it read nothing for ${STUCK_BEATS} heartbeats (--heartbeat)`);
    else if (this.#sender.isIdle && !this.#relay) this.send(['ping']);
  }

  #drop(isPermanent: boolean, last?: ServerMessage): void {
    if (this.isClosed) return;
    this.#state = 'closed';
    clearTimeout(this.#timer);
    this.#forgetParts();
    this.environment.inFlight.bytes -= this.#partialBytes;
    this.#sender.abandon();
    if (last) this.#sender.write(segmentsOf(last));
    this.transport.close(last?.[0] === 'error');
    this.#participant?.detach(isPermanent);
    this.#relay?.detach();
    this.onClose();
  }
}
