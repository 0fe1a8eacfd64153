import type { COMMAND_TABLE, CommandName } from '../../../../protocol/gl1/command-table.ts';
import type { WireValues } from '../../../../protocol/gl1/commands.ts';
import type { Task } from '../../../base/task.ts';
import type { Result } from '../../api.ts';
import type { Context } from '../context.ts';

type ValueOf<Param> = Param extends `${infer Kind extends keyof WireValues} ${string}` ? WireValues[Kind] : never;
type ValuesOf<List> = List extends `${infer First}, ${infer Rest}`
  ? [ValueOf<First>, ...ValuesOf<Rest>]
  : [ValueOf<List>];
type ArgumentsOf<Row> = Row extends { params: infer List } ? ValuesOf<List> : [];
type ReturnOf<Row> = Row extends { result: Exclude<string, 'void'> } ? Result | Task<Result> : unknown;

/** Handlers by command, with the argument types that the command table gives them. Long ones are generators. */
export type Handlers = {
  [Name in CommandName]?: (
    context: Context,
    ...args: ArgumentsOf<(typeof COMMAND_TABLE)[Name]>
  ) => ReturnOf<(typeof COMMAND_TABLE)[Name]>;
};
