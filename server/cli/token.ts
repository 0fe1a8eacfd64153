import { type Command, Option } from 'commander';
import { sessionNameSchema } from '../../protocol/wire/schemas.ts';
import { expiryIn, givenSecret, ROLES, type Role, signToken } from '../http/access/tokens.ts';
import { seconds } from '../units.ts';
import { checkedBy, settingFlag } from './flags.ts';
import { printResult } from './stdio.ts';

const HOUR = 3600;
const TEN_YEARS = 3653 * 86400;

interface Flags {
  role: Role;
  session?: string;
  expires?: number;
  secret?: string;
  secretFile?: string;
}

async function printToken({ role, session, expires = HOUR, ...source }: Flags): Promise<void> {
  const secret = await givenSecret(source);
  if (!secret) throw new Error("give the server's secret with --secret, --secret-file or TELEGL_SECRET");
  printResult(`${await signToken(secret, { role, session, exp: expiryIn(expires) })}\n`);
}

export function addToken(program: Command): void {
  program
    .command('token')
    .description("Print an access token signed with the server's secret.")
    .addOption(new Option('--role <role>', 'what the token may do').choices(ROLES).makeOptionMandatory())
    .option('--session <name>', 'limit it to one session', checkedBy(sessionNameSchema))
    .option(
      '--expires <time>',
      'how long it is valid, such as 90s, 15m or 30d (default: 1h)',
      checkedBy(seconds(1, TEN_YEARS)),
    )
    .addOption(settingFlag('secret'))
    .addOption(settingFlag('secretFile'))
    .action(printToken);
}
