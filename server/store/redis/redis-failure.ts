import { ReplyError } from 'ioredis';
import { messageOf } from '../../../protocol/wire/errors.ts';

/** For each error of Redis: what it means to an operator, and whether it may clear without a change to the set-up. */
const MEANINGS: readonly (readonly [pattern: RegExp, meaning: string, isTransient: boolean])[] = [
  [/\bREADONLY\b|\bMASTERDOWN\b/, 'Redis is a replica, and --store must lead to the primary', true],
  [/\bLOADING\b/, 'Redis is loading its data', true],
  [/\bOOM\b/, 'Redis is full (maxmemory)', true],
  [/\bBUSY\b/, 'Redis is busy with a script', true],
  [/\bMISCONF\b/, 'Redis refuses writes because it cannot write to its disk', true],
  [/\bNOREPLICAS\b/, 'Redis refuses writes because it has too few replicas', true],
  [/\bCLUSTERDOWN\b|\bTRYAGAIN\b|Cluster redirections/, 'the Redis Cluster is not ready', true],
  [/^MOVED\b/, 'a Redis Cluster of one node has grown, which a server follows only after a restart', true],
  [/max number of clients/, 'Redis has too many clients (maxclients)', true],
  [/\bNOAUTH\b/, 'Redis needs a password, as in redis://USER:PASSWORD@HOST', false],
  [/\bWRONGPASS\b|invalid password/, 'Redis refused the user name or the password', false],
  [/\bNOPERM\b|\bACL\b|executing the script can't/, "Redis's ACL denies a command or a key that telegl needs", false],
  [/certificate/i, "Redis's certificate is not accepted; NODE_EXTRA_CA_CERTS adds an authority", false],
];

/** Stands in for the errors of ioredis, which carry their command's arguments: a session's bytes or a secret. */
export class RedisFailure extends Error {
  /** The cause without any address, so that anybody may see it. */
  readonly meaning: string;
  readonly isTransient: boolean;
  readonly isLoading: boolean;

  constructor(error: unknown) {
    // An error that sums up attempts at several addresses has a code and no message.
    const said = (messageOf(error) || String((error as NodeJS.ErrnoException).code)).replace(
      /,? (with args beginning with|script: [\da-f]{40}).*/s,
      '',
    );
    const isReply = error instanceof ReplyError;
    const [, meaning, isTransient] = MEANINGS.find(([pattern]) => pattern.test(said)) ?? [
      undefined,
      isReply ? 'Redis refused a command' : 'Redis is out of reach',
      !isReply,
    ];
    super(`${meaning}: ${said}`);
    this.meaning = meaning;
    this.isTransient = isTransient;
    this.isLoading = /\bLOADING\b/.test(said);
  }
}
