// A client that skips WebGL's rules. It goes through valid scenes command by command, and sends mutants of each command
// and made-up ones in between, so that they meet state in which they can do something.
import { encode } from '@msgpack/msgpack';
import { COMMANDS, LENGTH_SHIFT, RUN } from '../../dist/protocol/webgl/commands.js';
import { GL } from '../../dist/protocol/webgl/constants.js';
import { randomSource } from '../support/random.ts';
import { randomWebGLBatches } from '../support/random-webgl.ts';
import { binOf } from '../support/runs.ts';
import { EXTREMES, Target } from './target.ts';

export const WIRE_COMMANDS = Object.values(COMMANDS);
const BY_OPCODE = new Map(WIRE_COMMANDS.map((command) => [command.opcode, command]));
const CONSTANTS = [...new Set(Object.values(GL))].sort((a, b) => a - b);
const WHOLE_EXTREMES = [...EXTREMES.filter(Number.isSafeInteger), 2 ** 30, 2 ** 32, 2 ** 31 - 4, 4096, 16384];
const SCENES_PER_SESSION = 4;

/** One command: the words that it has in a run, or else its arguments. */
interface Call {
  readonly command: (typeof WIRE_COMMANDS)[number];
  readonly words?: number[];
  readonly args?: unknown[];
}

function* callsOf(values): Generator<Call> {
  for (let at = 0; at < values.length; ) {
    const opcode = values[at++];
    const command = BY_OPCODE.get(opcode);
    if (opcode !== RUN) {
      yield { command, args: values.slice(at, at + command.params.length) };
      at += command.params.length;
      continue;
    }
    const words = [...new Int32Array(values[at++].buffer)];
    while (words.length > 0) {
      const own = words.splice(0, 1 + (words[0] >>> LENGTH_SHIFT));
      yield { command: BY_OPCODE.get(own[0] & 0xff), words: own };
    }
  }
}

export class WebGLFuzzer {
  /** The commands that have run without an error, and those whose mutants have been refused. */
  readonly succeeded = new Set<string>();
  readonly refused = new Set<string>();
  readonly #target = new Target('webgl');
  readonly #random;
  #scenes = 0;
  #calls: Call[] = [];
  #mutantShare = 0;

  constructor(private readonly seed: number) {
    this.#random = randomSource(seed);
  }

  feedOne(): void {
    const { chance, pick } = this.#random;
    if (this.#calls.length === 0) this.#newScene();
    const [next] = this.#calls;
    if (next.command === COMMANDS.initialize || !chance(this.#mutantShare)) return this.#send(this.#calls.shift());
    // Most mutants of these would only take away the objects that the rest of the scene needs.
    const isFragile = /^(create|delete|\w+Shader|shaderSource|linkProgram)$/.test(next.command.name);
    if (isFragile && chance(0.9)) return this.#send(this.#calls.shift());
    this.#send(chance(0.15) ? this.#madeUp(pick(...WIRE_COMMANDS)) : this.#mutant(next));
  }

  #newScene() {
    const { int, pick } = this.#random;
    if (this.#scenes++ % SCENES_PER_SESSION > 0) this.#target.newClient();
    else this.#target.newSession({ width: int(1, 40), height: int(1, 40), color: pick('rgba8', 'rgb8', 'rgb565') });
    this.#calls = randomWebGLBatches(1e6 * this.seed + this.#scenes).flatMap((batch) => [...callsOf(batch)]);
    this.#mutantShare = pick(0.2, 0.6, 0.85);
    // The same commands meet the rules of WebGL 1 now and then.
    if (int(0, 9) === 0) this.#calls[0].words[1] = 1;
  }

  #number(old = 0) {
    const { int, pick } = this.#random;
    const at = CONSTANTS.indexOf(old);
    // Related constants are neighbours.
    if (old > 255 && at >= 0 && int(0, 3) > 0) return pick(CONSTANTS[at + int(-8, 8)] ?? 0, pick(...CONSTANTS));
    return pick(
      pick(...WHOLE_EXTREMES),
      pick(...WHOLE_EXTREMES),
      old + int(-3, 3),
      int(0, 40),
      old * 2,
      old ^ (1 << int(0, 31)),
    );
  }

  #value(param: string, old?: unknown) {
    const { int, pick, chance } = this.#random;
    if (chance(0.002)) return pick(null, 'text', 0.5, [1], Uint8Array.of(1));
    if (param === 'b') return chance();
    if (param === 'f') return pick(...EXTREMES);
    if (!'dsw'.includes(param)) return this.#number(old as number);
    const bytes = new Uint8Array(4 * pick(0, int(0, 8), int(0, 200)));
    bytes.set((old as Uint8Array)?.subarray(0, bytes.length) ?? []);
    for (let edits = int(0, 3); edits > 0; edits--) bytes[int(0, bytes.length)] = pick(0, 0x7f, 0x80, 0xff);
    return bytes;
  }

  #madeUp(command): Call {
    const { pick } = this.#random;
    const start = (param) => (param === 'u' ? pick(0, ...CONSTANTS) : 'dsw'.includes(param) ? undefined : 0);
    return command === COMMANDS.initialize && this.#random.chance(0.95)
      ? this.#madeUp(COMMANDS.present)
      : { command, args: command.params.map((param) => this.#value(param, start(param))) };
  }

  #mutant({ command, words, args }: Call): Call {
    const { int, chance } = this.#random;
    const changed = [...(words ?? args)];
    for (let edits = chance(0.7) ? 1 : 2; edits > 0 && command.params.length > 0; edits--) {
      const at = int(words && chance(0.998) ? 1 : 0, changed.length - 1);
      changed[at] = words ? this.#number(changed[at]) >>> 0 : this.#value(command.params[at], args[at]);
    }
    return words ? { command, words: changed } : { command, args: changed };
  }

  #send({ command, words, args }: Call) {
    const calls = words ? [RUN, binOf(words.map((word) => word >>> 0))] : [command.opcode, ...args];
    const reply = this.#target.run(encode(['batch', 1, 0, calls]));
    if (!reply) this.#calls = [];
    (reply?.errors.length === 0 ? this.succeeded : this.refused).add(command.name);
  }
}
