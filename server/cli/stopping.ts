// How `telegl serve` ends.
import { constants } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Server } from '../index.ts';
import { standardError } from '../log.ts';
import { hasLauncherEnded } from './launcher.ts';
import { LAST_LINES_MS } from './stdio.ts';

/** SIGBREAK is Windows' Ctrl-Break. SIGQUIT is left alone, as the way to end at once from a terminal. */
const STOP_SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGBREAK'] as const;
/** A start that takes longer is waiting for its store or its secret, and so has no session to save. */
const LAST_START_MS = 2000;

/** Unlike `process.exit`, a signal does not wait for a thread that is blocked in a read. */
function endBy(signal: NodeJS.Signals): never {
  process.removeAllListeners(signal).kill(process.pid, signal);
  // The first process of a container is immune to signals that it does not handle.
  process.exit(128 + constants.signals[signal]);
}

/** Closes the server and ends the process at a signal or an uncaught error, even if the server is still starting. */
export function stopWhenAsked(starting: Promise<Server>, log: Logger): void {
  let isStopping = false;

  async function stop(signal: NodeJS.Signals): Promise<void> {
    isStopping = true;
    const server = await Promise.race([starting.catch(() => 'failed' as const), setTimeout(LAST_START_MS)]);
    if (server === 'failed') process.exitCode = 1;
    else if (!server) log.info('stopped before it had started');
    else
      await server.close().catch(() => {
        process.exitCode = 1;
      });
    await standardError.drain(LAST_LINES_MS);
    if (server) process.exit();
    else endBy(signal);
  }

  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      // One Ctrl-C arrives twice under npm, and so does one hang-up under a shell. A repeat must not cost the sessions.
      if (isStopping) return log.info({ signal }, 'already stopping; SIGQUIT or SIGKILL ends it without saving');
      log.info(hasLauncherEnded() ? { reason: 'npm or npx has ended' } : { signal }, 'asked to stop');
      void stop(signal);
    });
  }
  process.removeAllListeners('uncaughtException').on('uncaughtException', (error) => {
    log.fatal({ err: error }, 'the server failed');
    process.exitCode = 1;
    if (!isStopping) void stop('SIGTERM');
  });
}
