// Makes the functions that programs call out of the rows of the tables in this folder.
import type { CommandName } from '../../../protocol/webgl/commands.ts';
import { COMMAND_TABLE, COMMANDS, OBJECT_KINDS } from '../../../protocol/webgl/commands.ts';
import { GlError, invalidOperation, invalidValue } from '../../../webgl/errors.ts';
import { checkUsable } from '../../../webgl/rules/lifetime.ts';
import type { State } from '../../../webgl/state.ts';
import type { Client } from '../client.ts';
import { toList, toLongLong, toSequence, toView } from '../conversions.ts';
import type { Inner } from '../interfaces.ts';
import { innerOf } from '../interfaces.ts';
import type { Handle } from '../objects.ts';

/**
 * The signature has the letters of the command table for numbers, booleans, text and objects, and these:
 *
 * | `Y` `L`     | a fence, and a uniform location                                                   |
 * | `!`         | after an object: it may be null or unusable, and the body gets its Handle         |
 * | `l` `q` `v` | a list of numbers, any sequence, and an ArrayBufferView                           |
 * | `a`         | a value that the body converts, because it tells overloads apart                  |
 * | `/` `*`     | the parameters after it are optional; any further arguments are passed as they are |
 */
export type Method = readonly [
  signature: string,
  body: (client: Client, ...args: never[]) => unknown,
  /** The result after a GL error or while the context is lost. */
  failure?: unknown,
  /** Computes the result while the context is lost, if that differs from `failure`. */
  whenLost?: (client: Client, ...args: never[]) => unknown,
];

export type Methods = Readonly<Record<string, Method>>;

/** What a context or an extension object stands for. An extension also remembers the state in which it was enabled. */
export interface Receiver extends Inner {
  readonly client: Client;
  readonly state: State | undefined;
}

const KINDS: Readonly<Record<string, string | undefined>> = { ...OBJECT_KINDS, Y: 'Sync', L: 'UniformLocation' };

/**
 * Makes methods that have the same name and parameters as their commands. `way` names the client's method that runs
 * them.
 */
export const commandMethods = (names: string, way: 'run' | 'set' = 'run'): Methods =>
  Object.fromEntries(
    (names.split(' ') as CommandName[]).map((name) => {
      const command = COMMANDS[name];
      return [name, [COMMAND_TABLE[name][1], (client: Client, ...args: unknown[]) => client[way](command, args)]];
    }),
  );

function convert(letter: string, value: unknown): unknown {
  switch (letter) {
    case 'u':
      return +(value as number) >>> 0;
    case 'i':
      return +(value as number) | 0;
    case 'f':
      return Math.fround(value as number);
    case 'b':
      return Boolean(value);
    case 'p':
      return toLongLong(value);
    case 'l':
      return toList(value);
    case 's':
      return `${value}`;
    case 'q':
      return toSequence(value);
    case 'v':
      return toView(value);
    default:
      return value;
  }
}

export function objectOf({ state }: Client, handle: Handle): Handle['object'] {
  const { object } = handle;
  if (handle.state !== state) throw invalidOperation(`the ${object.kind} does not belong to this context`);
  if (object.kind !== 'Sync') checkUsable(state, object);
  else if (object.isDeleted) throw invalidValue('the Sync has been deleted');
  return object;
}

/** Makes one method's function. It may be called only on receivers of the given `kind`. */
function functionOf(kind: string, name: string, [signature, body, failure, whenLost]: Method) {
  const paramsIn = (text: string): string[] => text.match(/\w[?!]?/g) ?? [];
  const params = paramsIn(signature);
  const required = paramsIn(signature.split('/')[0]).length;
  const letters = params.map((param) => param[0]);
  const kinds = letters.map((letter) => KINDS[letter]);
  const checked = params.flatMap((param, i) => (kinds[i] && param[0] !== 'L' && param[1] !== '!' ? i : []));
  const hasRest = signature.endsWith('*');

  function method(this: unknown, ...given: unknown[]): unknown {
    const receiver = innerOf(this) as Receiver | undefined;
    if (receiver?.kind !== kind) throw new TypeError('Illegal invocation');
    const { client } = receiver;
    if (given.length < required)
      throw new TypeError(`${name}: it needs ${required} arguments, but got ${given.length}`);
    const args = hasRest || given.length === params.length ? given : params.map((_, i) => given[i]);
    for (let i = 0; i < params.length; i++) {
      const value = args[i];
      if (kinds[i] === undefined) args[i] = convert(letters[i], value);
      else if ((value === null || value === undefined) && params[i].length > 1) args[i] = null;
      else {
        const inner = innerOf(value);
        if (inner?.kind !== kinds[i]) throw new TypeError(`${name}: argument ${i + 1} is not a WebGL${kinds[i]}`);
        args[i] = inner;
      }
    }
    try {
      if (client.isLost || (receiver.state && receiver.state !== client.state))
        return whenLost ? whenLost(client, ...(args as never[])) : failure;
      for (const i of checked) args[i] &&= objectOf(client, args[i] as Handle);
      return body(client, ...(args as never[]));
    } catch (error) {
      if (!(error instanceof GlError)) throw error;
      client.raise(name, error);
      return failure;
    }
  }
  return Object.defineProperties(method, { name: { value: name }, length: { value: required } });
}

export function defineMethods(prototype: object, kind: string, methods: Methods): void {
  for (const [name, method] of Object.entries(methods))
    Object.assign(prototype, { [name]: functionOf(kind, name, method) });
}
