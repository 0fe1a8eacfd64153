import type { Command } from 'commander';
import { Output, standardError } from '../base/output.ts';
import type { Launch } from '../http/launch.ts';
import { createLog } from '../log.ts';
import { resolveSettings, type ServerOptions, type Settings, settingsSchema } from '../settings.ts';
import { settingFlag } from './flags.ts';
import { GracefulShutdown } from './shutdown.ts';

function explain(error: unknown, { host, port }: Settings): unknown {
  const causes: Record<string, string> = {
    EADDRINUSE: `port ${port} on ${host} is in use; choose another with --port`,
    EACCES: `not allowed to listen on port ${port}; choose another with --port`,
    EADDRNOTAVAIL: `${host} is not an address of this machine; check --host`,
    ENOTFOUND: `cannot find the host ${host}; check --host`,
  };
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  return code in causes && (syscall === 'listen' || syscall === 'getaddrinfo') ? new Error(causes[code]) : error;
}

function announce({ url, link }: Awaited<Launch['started']>): void {
  const output = new Output(1);
  output.write(`${url}\n`);
  if (link)
    output.write(
      `No secret was given, so the server made one. This link has an admin token, and is shown only now:\n${link}\n`,
    );
  else if (process.stderr.isTTY) standardError.write(`Open the playground at ${url}/\n`);
}

async function serve(options: ServerOptions): Promise<void> {
  const settings = resolveSettings(options);
  const log = createLog(settings);
  const shutdown = new GracefulShutdown(log);
  const { launch } = await import('../http/launch.ts');
  if (shutdown.isStopping) return;
  try {
    announce(await shutdown.follow(launch(settings, log)));
  } catch (error) {
    if (!shutdown.isStopping) throw explain(error, settings);
  }
}

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description('Start a server. It prints its address once it listens, and logs to standard error.');
  for (const name of Object.keys(settingsSchema.shape)) command.addOption(settingFlag(name as keyof Settings));
  command.action(serve);
}
