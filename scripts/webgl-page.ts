// The table of docs/webgl-protocol.md, from WebGL's command table.
import { COMMANDS } from '../protocol/webgl/commands.ts';
import { table } from './wire-tables.ts';

const MARK = '<!-- What follows is written by `npm run generate` from protocol/webgl/commands.ts. -->';

/** The page with its last table written anew. */
export function withWebGlCommands(page: string): string {
  if (!page.includes(MARK)) throw new Error(`the page lacks ${MARK}`);
  const rows = Object.values(COMMANDS).map(({ opcode, name, params, fitsRun, hasAnswer }) => [
    opcode,
    `\`${name}\``,
    params.length > 0 ? `\`${params.join(' ')}\`` : '',
    fitsRun ? 'yes' : '',
    hasAnswer ? 'yes' : '',
  ]);
  const commands = table(['Opcode', 'Command', 'Arguments', 'In a run', 'Answers'], rows);
  return `${page.slice(0, page.indexOf(MARK))}${MARK}\n\n${commands}\n`;
}
