// What the fuzzers feed: a worker's session, with no socket and no thread. `npm run fuzz` gives each a million inputs.
import { setImmediate } from 'node:timers/promises';
import { completeConfig } from '../../dist/protocol/wire/options.js';
import { ServerMemory } from '../../dist/server/base/budget.js';
import { HostedSession } from '../../dist/server/worker/hosted-session.js';

const SETUP = { maxSide: 256, maxSessionMemory: 2 ** 25, maxCallTime: 0.2 };
/** A step that does not pause for this long counts as a hang. */
const HANG_MS = 5000;

export const EXTREMES = [
  0,
  -0,
  -1,
  0.5,
  255,
  256,
  65535,
  1e5,
  2 ** 24,
  2 ** 31 - 1,
  2 ** 31,
  -(2 ** 31),
  2 ** 32 - 1,
  2 ** 53,
  3.4e38,
  -1e300,
  1e-45,
  Number.NaN,
  1 / 0,
  -1 / 0,
];

/** FUZZ_SEED picks other inputs. */
export const SEED = Number(process.env.FUZZ_SEED ?? 1);
export const inputsOr = (slice: number) => Number(process.env.FUZZ_INPUTS ?? slice);

export async function feed(fuzzer: { feedOne(): void }, inputs: number) {
  for (let input = 0; input < inputs; input++) {
    try {
      fuzzer.feedOne();
    } catch (cause) {
      throw new Error(`input ${input} of seed ${SEED} failed`, { cause });
    }
    if (input % 1000 === 0) await setImmediate();
  }
}

/** Its methods throw at a crash, a hang, a trap, an internal error or a leak. */
export class Target {
  readonly #memory = new ServerMemory(2 ** 30);
  #session: HostedSession;
  #sessions = 0;
  #news = [];
  #client = 0;
  #sequence = 0;

  constructor(
    private readonly api: string,
    private readonly settings = {},
  ) {}

  newSession(options) {
    this.#session?.close();
    if (this.#memory.used !== 0) throw new Error(`${this.#memory.used} bytes were not given back`);
    if (this.#sessions++ % 20 === 0) globalThis.gc?.();
    this.#session = new HostedSession(1, { ...SETUP, ...this.settings }, this.#memory, (news) => this.#news.push(news));
    this.#request('create', completeConfig(options));
    this.#join();
  }

  /** Has a new client take the place of the one before. */
  newClient() {
    this.#send({ type: 'leave', client: this.#client });
    this.#join();
  }

  /** Gives the batch's reply. If the client was ended instead, a new one has joined. */
  run(bytes: Uint8Array) {
    this.#send({
      type: 'batch',
      client: this.#client,
      sequence: ++this.#sequence,
      bytes,
      released: this.#sequence - 1,
    });
    const outcome = this.#news.findLast(({ type }) => type === 'reply' || type === 'expelled');
    if (!outcome) throw new Error('the batch was not answered');
    if (outcome.type === 'reply') return outcome;
    this.#join();
  }

  #join() {
    this.#request('join', ++this.#client, undefined, false, this.api);
  }

  #request(name: string, ...args: unknown[]) {
    this.#send({ type: 'request', id: 0, request: { name, args } });
  }

  #send(message) {
    this.#news = [];
    this.#session.receive({ session: 1, ...message });
    for (let isBusy = true; isBusy; ) {
      const start = performance.now();
      isBusy = this.#session.run(start + 3);
      if (performance.now() - start > HANG_MS) throw new Error('a step did not pause');
    }
  }
}
