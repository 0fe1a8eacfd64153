// The methods whose calls travel as 32-bit words.
import { runHeader } from '../protocol/commands.ts';
import { GL } from '../protocol/constants.ts';
import type { Method } from '../protocol/methods.ts';
import { checkArgument } from './arguments.ts';
import { CALLER, type Implementation } from './caller.ts';

export function runMethod(method: Method): Implementation {
  const [param] = method.params;
  const header = runHeader(method.command.opcode as number, method.params.length);
  return function (value: unknown): void {
    const word = param ? (checkArgument(method, param, value) as number) : 0;
    const caller = this[CALLER];
    const { recorder } = caller;
    if (!param || word <= GL.POLYGON) caller.isInsideBegin = Boolean(param);
    const at = recorder.at < recorder.limit ? recorder.at : recorder.openRun();
    recorder.words[at] = header;
    recorder.words[at + 1] = word;
    recorder.at = at + (param ? 2 : 1);
  };
}
