import type { CommandName } from '../../protocol/gl1/command-table.ts';
import { GL } from '../../protocol/gl1/constants.ts';
import { METHODS, type Method } from '../../protocol/gl1/methods.ts';
import { checkArgument } from './arguments.ts';
import { CALLER, type Encoder, type Implementation } from './caller.ts';
import { arrayEncoders } from './encoders/arrays.ts';
import { bufferEncoders } from './encoders/buffers.ts';
import { imageEncoders } from './encoders/images.ts';
import { objectEncoders } from './encoders/objects.ts';
import { sessionEncoders } from './encoders/session.ts';
import { fold } from './fold.ts';
import { runMethod } from './run-methods.ts';

const ENCODERS: Partial<Record<CommandName, Encoder>> = {
  ...arrayEncoders,
  ...imageEncoders,
  ...objectEncoders,
  ...bufferEncoders,
  ...sessionEncoders,
};

function implement(method: Method): Implementation {
  if (method.command.row.run) return runMethod(method);
  const encode = ENCODERS[method.command.name];
  const { params, command } = method;
  return function (...args: unknown[]): unknown {
    args.length = params.length;
    for (let i = 0; i < params.length; i++) args[i] = checkArgument(method, params[i], args[i]);
    const caller = this[CALLER];
    if (command.row.clientState && caller.isInsideBegin) {
      return caller.recorder.raise(method.name, GL.INVALID_OPERATION, 'not allowed between begin and end');
    }
    return encode ? encode(caller, method, ...(args as never[])) : fold(caller, method, args);
  };
}

/** Every GL method, by name. */
export const IMPLEMENTATIONS: Record<string, Implementation> = Object.fromEntries(
  METHODS.map((method) => [method.name, implement(method)]),
);
