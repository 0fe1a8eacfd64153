import { GL } from '../../protocol/gl/constants.ts';
import type { CommandName } from '../../protocol/gl1/command-table.ts';
import { METHODS, type Method } from '../../protocol/gl1/methods.ts';
import { fitsRun } from '../../protocol/gl1/runs.ts';
import { checkArgument } from './arguments.ts';
import { CLIENT_STATE, type Encoder, type Implementation } from './client-state.ts';
import { commandMethod } from './command-writer.ts';
import { arrayEncoders } from './encoders/arrays.ts';
import { bufferEncoders } from './encoders/buffers.ts';
import { imageEncoders } from './encoders/images.ts';
import { forgetBegin, objectEncoders } from './encoders/objects.ts';
import { sessionEncoders } from './encoders/session.ts';
import { sendVariant } from './variants.ts';
import { vertexMethod } from './vertex-writer.ts';

const ENCODERS: Partial<Record<CommandName, Encoder>> = {
  ...arrayEncoders,
  ...imageEncoders,
  ...objectEncoders,
  ...bufferEncoders,
  ...sessionEncoders,
};

/**
 * Makes the general form of a method, which checks the arguments one by one and hands them to the command's encoder.
 */
function checkedMethod(method: Method, encode: Encoder | undefined): Implementation {
  const { params } = method;
  const { clientState } = method.command.row;
  return function (...given: unknown[]): unknown {
    const args = new Array<unknown>(params.length);
    for (let i = 0; i < params.length; i++) args[i] = checkArgument(method, params[i], given[i]);
    const state = this[CLIENT_STATE];
    if (clientState && state.isInsideBegin) {
      return state.recorder.raise(method.name, GL.INVALID_OPERATION, 'not allowed between begin and end');
    }
    return encode ? encode(state, method, ...(args as never[])) : sendVariant(state, method, args);
  };
}

function implement(method: Method): Implementation {
  const { command } = method;
  if (command.row.run) return vertexMethod(method);
  const encode = ENCODERS[command.name];
  const checked = checkedMethod(method, encode);
  if (encode || !fitsRun(command)) return checked;
  const write = commandMethod(method, checked);
  if (command.name !== 'callList') return write;
  return function (list: never): void {
    write.call(this, list);
    forgetBegin(this[CLIENT_STATE]);
  };
}

/** Every GL method, by name. */
export const IMPLEMENTATIONS: Record<string, Implementation> = Object.fromEntries(
  METHODS.map((method) => [method.name, implement(method)]),
);
