// Decodes a batch from a client that nobody trusts, and runs the rule of each command.
import type { Command } from '../protocol/webgl/commands.ts';
import { COMMANDS, LENGTH_SHIFT, OBJECT_KINDS, RUN } from '../protocol/webgl/commands.ts';
import { badRequest } from '../protocol/wire/errors.ts';
import type { ErrorReport } from '../protocol/wire/messages.ts';
import type { Task } from './backend.ts';
import { GlError, invalidOperation } from './errors.ts';
import type { GlObject } from './objects.ts';
import { RULE_OF } from './rules/index.ts';
import { checkUsable } from './rules/lifetime.ts';
import { setUniform } from './rules/uniforms.ts';
import type { State } from './state.ts';

/** How far a batch has got. Between two steps, this and the state are all that is needed to go on. */
export interface BatchProgress {
  at: number;
  calls: number;
  /** In a run that is not finished, the position of its next word. */
  word?: number;
  /** One for each command that has an answer. It is null after a GL error. */
  readonly answers: unknown[];
  readonly errors: ErrorReport[];
}

/**
 * A client finds its own errors and does not send those calls, so an error here shows a client that does not follow the
 * rules.
 */
const MAX_REPORTED_ERRORS = 32;

const BY_OPCODE: (Command | undefined)[] = [];
for (const command of Object.values(COMMANDS)) BY_OPCODE[command.opcode] = command;
const UNIFORM = COMMANDS.uniform;

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });
const word = new Int32Array(1);
const wordAsFloat = new Float32Array(word.buffer);

/** A `bin` may start at any byte of its message. */
function wordsOf(bytes: unknown): Int32Array {
  if (!(bytes instanceof Uint8Array) || bytes.length % 4 !== 0) throw badRequest('a run is a bin of 32-bit words');
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  return new Int32Array(aligned.buffer, aligned.byteOffset, aligned.length / 4);
}

export class BatchDecoder {
  /** How many commands it has started. */
  commands = 0;
  #run: Int32Array | undefined;

  constructor(
    private readonly state: State,
    private readonly values: readonly unknown[],
    private readonly progress: BatchProgress,
  ) {
    if (typeof progress.word === 'number') this.#run = wordsOf(values[progress.at - 1]);
  }

  get isDone(): boolean {
    return !this.#run && this.progress.at >= this.values.length;
  }

  /** Starts the next command. Its task, if it has one, must end before the next step. Throws BAD_REQUEST. */
  step(): Task | undefined {
    const { progress, values } = this;
    if (this.#run) return this.#stepRun(this.#run, progress.word as number);
    const opcode = values[progress.at++];
    progress.calls++;
    if (opcode === RUN) {
      this.#run = wordsOf(values[progress.at++]);
      progress.word = 0;
      return undefined;
    }
    const command = this.#start(opcode);
    const first = progress.at;
    progress.at += command.params.length;
    try {
      const args = command.params.map((param, i) => this.#valueArgument(command, param, values[first + i]));
      const task = RULE_OF[command.opcode](this.state, ...args);
      return command.hasAnswer ? this.#answer(task) : (task as Task | undefined);
    } catch (error) {
      return this.#report(command, error);
    }
  }

  #start(opcode: unknown): Command {
    const command = typeof opcode === 'number' ? BY_OPCODE[opcode] : undefined;
    if (!command) throw badRequest(`call ${this.progress.calls - 1} has no known opcode`);
    if ((this.state.version === 0) !== (command === COMMANDS.initialize))
      throw badRequest('initialize must be the first command, and must come only once');
    this.commands++;
    return command;
  }

  *#answer(task: unknown): Task {
    this.progress.answers.push((task && (yield* task as Task<unknown>)) ?? null);
  }

  #stepRun(run: Int32Array, at: number): Task | undefined {
    if (at >= run.length) {
      this.#run = this.progress.word = undefined;
      return undefined;
    }
    const command = this.#start(run[at] & 0xff);
    const end = at + 1 + (run[at] >>> LENGTH_SHIFT);
    if (!command.fitsRun || end > run.length) throw badRequest(`a run cannot hold this ${command.name}`);
    this.progress.word = end;
    try {
      if (command === UNIFORM && end >= at + 3)
        return void setUniform(this.state, run[at + 1], run[at + 2], run, at + 3, end - at - 3);
      return RULE_OF[command.opcode](this.state, ...this.#runArguments(command, run, at + 1, end)) as Task | undefined;
    } catch (error) {
      return this.#report(command, error);
    }
  }

  #runArguments(command: Command, run: Int32Array, first: number, end: number): unknown[] {
    const args: unknown[] = [];
    let at = first;
    for (const param of command.params) {
      const value = run[at++];
      if (param === 'u') args.push(value >>> 0);
      else if (param === 'i') args.push(value);
      else if (param === 'b') args.push(value !== 0);
      else if (param === 'p') args.push((value >>> 0) + run[at++] * 2 ** 32);
      else if (param === 'f') {
        word[0] = value;
        args.push(wordAsFloat[0]);
      } else if (param === 'w') {
        args.push(run.subarray(at - 1, end));
        at = Math.max(at - 1, end);
      } else args.push(this.#object(param, value >>> 0));
    }
    if (at !== end) throw badRequest(`${command.name} has the wrong number of words`);
    return args;
  }

  #valueArgument(command: Command, param: string, value: unknown): unknown {
    if ('dsw'.includes(param)) {
      if (value instanceof Uint8Array)
        return param === 'd' ? value : param === 's' ? utf8.decode(value) : wordsOf(value);
    } else if (param === 'b') {
      if (typeof value === 'boolean') return value;
    } else if (typeof value === 'number') {
      if (param === 'f') return Math.fround(value);
      if (Number.isInteger(value))
        return param === 'p'
          ? value
          : param === 'u'
            ? value >>> 0
            : param === 'i'
              ? value | 0
              : this.#object(param, value);
    }
    throw badRequest(`${command.name} has an argument of the wrong type`);
  }

  #object(param: string, name: number): GlObject | null {
    if (name === 0 && param.length > 1) return null;
    const object = this.state.objects.get(name);
    const kind = OBJECT_KINDS[param[0] as keyof typeof OBJECT_KINDS];
    if (!object || (kind && object.kind !== kind)) throw invalidOperation(`there is no ${kind ?? 'object'} ${name}`);
    if (kind) checkUsable(this.state, object);
    return object;
  }

  #report(command: Command, error: unknown): undefined {
    if (!(error instanceof GlError)) throw error;
    const { errors, answers, calls } = this.progress;
    if (errors.length < MAX_REPORTED_ERRORS) errors.push([calls - 1, error.code, command.name, error.message]);
    if (command.hasAnswer) answers.push(null);
  }
}
