import type { CommandName } from '../../protocol/gl1/command-table.ts';
import { GL } from '../../protocol/gl1/constants.ts';
import { METHODS, type Method } from '../../protocol/gl1/methods.ts';
import { checkArgument } from './arguments.ts';
import { CLIENT_STATE, type Encoder, type Implementation } from './client-state.ts';
import { arrayEncoders } from './encoders/arrays.ts';
import { bufferEncoders } from './encoders/buffers.ts';
import { imageEncoders } from './encoders/images.ts';
import { objectEncoders } from './encoders/objects.ts';
import { sessionEncoders } from './encoders/session.ts';
import { runMethod } from './run-methods.ts';
import { sendVariant } from './variants.ts';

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
    const state = this[CLIENT_STATE];
    if (command.row.clientState && state.isInsideBegin) {
      return state.recorder.raise(method.name, GL.INVALID_OPERATION, 'not allowed between begin and end');
    }
    return encode ? encode(state, method, ...(args as never[])) : sendVariant(state, method, args);
  };
}

/** Every GL method, by name. */
export const IMPLEMENTATIONS: Record<string, Implementation> = Object.fromEntries(
  METHODS.map((method) => [method.name, implement(method)]),
);
