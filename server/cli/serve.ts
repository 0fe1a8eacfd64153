import type { Command } from 'commander';
import type { Server } from '../index.ts';
import { resolveSettings, type ServerOptions, type Settings, settingsSchema } from '../settings.ts';
import { settingFlag } from './flags.ts';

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

function stopOnSignals(server: Server): void {
  const stop = (): void =>
    void server.close().then(
      () => process.exit(0),
      () => process.exit(1),
    );
  process.on('SIGTERM', stop).on('SIGINT', stop);
}

async function serve(options: ServerOptions): Promise<void> {
  const { createServer } = await import('../index.ts');
  const server = await createServer(options).catch((error) => Promise.reject(explain(error, resolveSettings(options))));
  stopOnSignals(server);
  console.log(server.url);
  if (server.link)
    console.log(
      `No secret was given, so the server made one. This link has an admin token, and is shown only now:\n${server.link}`,
    );
  else if (process.stderr.isTTY) console.error(`Open the playground at ${server.url}/`);
}

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description('Start a server. It prints its address once it listens, and logs to standard error.');
  for (const name of Object.keys(settingsSchema.shape)) command.addOption(settingFlag(name as keyof Settings));
  command.action(serve);
}
