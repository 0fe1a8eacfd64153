// What a command does when its standard streams are closed, full or gone.
import { closeSync, fstatSync, writeFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { getSystemErrorMap } from 'node:util';
import { messageOf } from '../../protocol/wire/errors.ts';
import { standardError } from '../base/output.ts';
import { withoutSecrets } from '../log.ts';

/** How long a process that is ending waits for somebody to read its last lines. */
export const FLUSH_TIMEOUT_MS = 1000;

const oneLine = (message: string): string =>
  `telegl: ${withoutSecrets(message)
    .trim()
    .replace(/^error: /, '')
    .replace(/\s*[\r\n]\s*/g, ' ')
    .replace(/\p{Cc}/gu, '?')}\n`;

/** Says in one line why the command fails, and sets its exit status. */
export function reportFailure(error: unknown): Promise<void> {
  process.exitCode = 1;
  standardError.write(oneLine(messageOf(error)));
  return standardError.drain(FLUSH_TIMEOUT_MS);
}

function reportUnwritten(error: NodeJS.ErrnoException): void {
  const [, cause = error.message] = getSystemErrorMap().get(error.errno ?? 0) ?? [];
  void reportFailure(`cannot write to standard output: ${cause}`);
}

/** Writes a command's result to standard output. If not all of it can be written, the command fails. */
export function printResult(result: string | Uint8Array): void {
  try {
    // On a file, process.stdout does not notice when the disk takes only a part.
    if (fstatSync(1).isFile()) writeFileSync(1, result);
    else process.stdout.write(result);
  } catch (error) {
    reportUnwritten(error as NodeJS.ErrnoException);
  }
}

export function guardStandardStreams(): void {
  process.stdout.on('error', reportUnwritten);
  process.stderr.on('error', () => {});
  // As it exits, Node restores the modes of its terminals, and aborts if one has been hung up.
  const terminals = [0, 1, 2].filter((fd) => isatty(fd));
  process.on('exit', () => {
    for (const fd of terminals) if (!isatty(fd)) closeSync(fd);
  });
}
