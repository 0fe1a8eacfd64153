// How `telegl serve` ends.
import { constants } from 'node:os';
import type { Logger } from 'pino';
import { standardError } from '../base/output.ts';
import type { Launch } from '../http/launch.ts';
import { hasLauncherEnded } from './launcher.ts';
import { FLUSH_TIMEOUT_MS } from './stdio.ts';

/** SIGBREAK is Windows' Ctrl-Break. SIGQUIT is left alone, as the way to end at once from a terminal. */
const STOP_SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGBREAK'] as const;

/** Unlike `process.exit`, a signal does not wait for a thread that is blocked, as in reading a secret from a pipe. */
function endBy(signal: NodeJS.Signals): never {
  process.removeAllListeners(signal).kill(process.pid, signal);
  // The first process of a container is immune to signals that it does not handle.
  process.exit(128 + constants.signals[signal]);
}

/** Closes a server and ends the process at a signal or an uncaught error, even if the server is still starting. */
export class GracefulShutdown {
  isStopping = false;
  #launch: Launch | undefined;
  #isStarting = false;

  constructor(log: Logger) {
    for (const signal of STOP_SIGNALS) {
      process.on(signal, () => {
        // One Ctrl-C arrives twice under npm, and so does one hang-up under a shell. The second signal must not
        // interrupt the saving of sessions.
        if (this.isStopping) return log.info({ signal }, 'already stopping; SIGQUIT or SIGKILL ends it without saving');
        log.info(hasLauncherEnded() ? { reason: 'npm or npx has ended' } : { signal }, 'asked to stop');
        void this.#stop(signal);
      });
    }
    process.removeAllListeners('uncaughtException').on('uncaughtException', (error) => {
      log.fatal({ err: error }, 'the server failed');
      process.exitCode = 1;
      if (!this.isStopping) void this.#stop('SIGTERM');
    });
  }

  /** Registers the server to close, and settles when its start does. */
  follow(launch: Launch): Launch['started'] {
    this.#launch = launch;
    this.#isStarting = true;
    return launch.started.finally(() => {
      this.#isStarting = false;
    });
  }

  async #stop(signal: NodeJS.Signals): Promise<void> {
    this.isStopping = true;
    await this.#launch?.close().catch(() => {
      process.exitCode = 1;
    });
    await standardError.drain(FLUSH_TIMEOUT_MS);
    if (this.#isStarting) endBy(signal);
    process.exit();
  }
}
