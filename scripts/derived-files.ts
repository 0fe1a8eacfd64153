import { readFileSync } from 'node:fs';
import { COMMANDS, type Command } from '../protocol/gl1/commands.ts';
import { METHODS } from '../protocol/gl1/methods.ts';
import { methodTypes } from './method-types.ts';
import { withWebGlCommands } from './webgl-page.ts';
import { constantsPage, withWireTables } from './wire-tables.ts';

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
    command.result === 'taken' ? '' : command.result === 'records' ? 'number' : (command.result ?? ''),
    command.insideBegin ? 'yes' : '',
    command.compiled ? 'yes' : '',
    `\`${command.name}\``,
    command.opcode ?? '',
    command.opcode === undefined ? 'not sent' : wire && `\`${wire}\``,
  ];
  return `| ${cells.join(' | ')} |`;
}

function reference(): string {
  return `# Command reference

<!-- Written by \`npm run generate\` from protocol/gl1/command-table.ts. -->

Each row is one command with all its variants. A command with a result returns a promise. "Begin" marks those allowed
between \`begin\` and \`end\`, and "List" those that a display list records; the others run at once. The last three columns
are for authors of clients: [the wire protocol](protocol.md#batches) explains the arguments, and says what each command
[answers](protocol.md#answers).

| Methods | Result | Begin | List | Command | Opcode | Arguments on the wire |
| --- | --- | --- | --- | --- | --- | --- |
${COMMANDS.map(referenceRow).join('\n')}
`;
}

/** The text of each generated file, by its path. */
export function derivedFiles(): Record<string, string> {
  return {
    'client/gl1/methods.generated.ts': methodTypes(),
    'docs/commands.md': reference(),
    'docs/constants.md': constantsPage(),
    'docs/protocol.md': withWireTables(readFileSync('docs/protocol.md', 'utf8')),
    'docs/webgl-protocol.md': withWebGlCommands(readFileSync('docs/webgl-protocol.md', 'utf8')),
  };
}
