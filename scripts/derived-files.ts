import { COMMANDS, type Command, type Param, type ParamKind } from '../protocol/commands.ts';
import { METHODS, type Method } from '../protocol/methods.ts';

const ARGUMENT_TYPES: Partial<Record<ParamKind, string>> = {
  boolean: 'boolean | number',
  data: 'Data',
  'data?': 'Data | null',
  bits: 'Numbers',
  'bits?': 'Numbers | null',
  Uint32Array: 'Uint32Array',
  Float32Array: 'Float32Array',
  rect: 'Rect',
  options: 'FrameOptions',
};

const RESULT_TYPES = {
  void: 'void',
  number: 'number',
  boolean: 'boolean',
  string: 'string',
  numbers: 'number[]',
  names: 'number[]',
  booleans: 'boolean[]',
  pixels: 'Pixels',
  bytes: 'Uint8Array',
  pointer: 'Data | null',
} as const;

function argumentType({ kind }: Param, { element }: Method): string {
  const isBoolean = element === 'boolean';
  if (kind === 'T') return isBoolean ? 'boolean | number' : 'number';
  if (kind === 'array') return isBoolean ? 'ArrayLike<boolean | number>' : 'Numbers';
  return ARGUMENT_TYPES[kind] ?? 'number';
}

function resultType({ command: { result }, element }: Method): string {
  if (!result || result === 'taken') return 'void';
  return `Promise<${RESULT_TYPES[element === 'boolean' ? 'booleans' : result]}>`;
}

function declaration(method: Method): string {
  const args = method.params.map(
    (param) => `${param.name}${param.kind === 'options' ? '?' : ''}: ${argumentType(param, method)}`,
  );
  return `${method.name}(${args.join(', ')}): ${resultType(method)}`;
}

function methodTypes(): string {
  const lines = METHODS.map((method) => `  ${declaration(method)};`).join('\n');
  const imported = ['Data', 'FrameOptions', 'Numbers', 'Pixels', 'Rect'].filter((name) => lines.includes(name));
  return `// Written by \`npm run generate\` from protocol/command-table.ts.
import type { ${imported.join(', ')} } from './types.ts';

export interface Methods {
${lines}
}
`;
}

function referenceRow(command: Command): string {
  const signatures = new Map<string, string[]>();
  for (const { name, params } of METHODS.filter((method) => method.command === command)) {
    const args = params.map((param) => param.name).join(', ');
    signatures.set(args, [...(signatures.get(args) ?? []), name]);
  }
  const calls = Array.from(signatures, ([args, names]) => `\`${names.join('`, `')}(${args})\``).join('<br>');
  const wire = command.params.map(({ kind, name }) => `${kind === 'T' ? 'double' : kind} ${name}`).join(', ');
  const cells = [
    calls || `(${command.name})`,
    command.result === 'taken' ? '' : (command.result ?? ''),
    command.insideBegin ? 'yes' : '',
    command.compiled ? 'yes' : '',
    command.opcode ?? '',
    command.opcode === undefined ? 'not sent' : wire && `\`${wire}\``,
  ];
  return `| ${cells.join(' | ')} |`;
}

function reference(): string {
  return `# Command reference

<!-- Written by \`npm run generate\` from protocol/command-table.ts. -->

Each row is one command with all its variants. A command with a result returns a promise. "Begin" marks those allowed
between \`begin\` and \`end\`, and "List" those that a display list records; the others run at once. The last two columns
are for authors of clients: see [the wire protocol](protocol.md).

| Methods | Result | Begin | List | Opcode | Arguments on the wire |
| --- | --- | --- | --- | --- | --- |
${COMMANDS.map(referenceRow).join('\n')}
`;
}

/** The text of each generated file, by its path. */
export function derivedFiles(): Record<string, string> {
  return { 'client/methods.generated.ts': methodTypes(), 'docs/commands.md': reference() };
}
