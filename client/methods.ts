import type { CommandName } from '../protocol/command-table.ts';
import { GL } from '../protocol/constants.ts';
import { ELEMENTS } from '../protocol/elements.ts';
import { METHODS, type Method } from '../protocol/methods.ts';
import { checkArgument } from './arguments.ts';
import { CALLER, type Caller, type Encoder, type Implementation } from './caller.ts';
import { imageEncoders } from './image-encoders.ts';
import { runMethod } from './run-methods.ts';
import { send } from './send.ts';
import { sessionEncoders } from './session-encoders.ts';

const ENCODERS: Partial<Record<CommandName, Encoder>> = { ...sessionEncoders, ...imageEncoders };

/** Folds a variant's arguments into those of its command. */
function fold(caller: Caller, method: Method, ...args: unknown[]): unknown {
  const wire = method.command.params.map(({ kind }, i) => (kind === 'type' ? ELEMENTS[method.element].type : args[i]));
  return send(caller, method, wire);
}

function implement(method: Method): Implementation {
  if (method.command.row.run) return runMethod(method);
  const encode = ENCODERS[method.command.name] ?? fold;
  return function (...args: unknown[]): unknown {
    const checked = method.params.map((param, i) => checkArgument(method, param, args[i]));
    const caller = this[CALLER];
    if (method.command.row.clientState && caller.isInsideBegin) {
      return caller.recorder.raise(method.name, GL.INVALID_OPERATION, 'not allowed between begin and end');
    }
    return encode(caller, method, ...(checked as never[]));
  };
}

/** Every GL method, by name. */
export const IMPLEMENTATIONS: Record<string, Implementation> = Object.fromEntries(
  METHODS.map((method) => [method.name, implement(method)]),
);
