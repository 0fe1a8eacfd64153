import { extname } from 'node:path';
import { MessageChannel } from 'node:worker_threads';
import { type Command, Option } from 'commander';
import { openSocket } from '../../client/connection/node-socket.ts';
import { portTransport } from '../../client/connection/port-transport.ts';
import { type Dial, dialer } from '../../client/connection/transport.ts';
import { type Rendering, renderScene } from '../../client/gl1/scenes/player.ts';
import { enumName } from '../../protocol/gl/names.ts';
import { messageOf } from '../../protocol/wire/errors.ts';
import { BUFFERS, FRAME_FORMATS, type FrameFormat, type FrameOptions } from '../../protocol/wire/options.ts';
import { freeAddressSpace } from '../base/address-space.ts';
import { isAllocationFailure } from '../base/budget.ts';
import { createLog } from '../log.ts';
import { serverPortTransport } from '../sessions/connection/transport.ts';
import { Environment } from '../sessions/environment.ts';
import { resolveSettings, type ServerOptions } from '../settings.ts';
import { count } from '../units.ts';
import { checkedBy, settingFlag } from './flags.ts';
import { imageDecoder, readScene, writePicture } from './render-files.ts';

const LOCAL_LIMITS = ['maxSide', 'maxSessionMemory', 'maxCallTime'] as const;

interface Flags extends FrameOptions, Pick<ServerOptions, (typeof LOCAL_LIMITS)[number]> {
  output: string;
  server?: string;
  token?: string;
}

const FORMAT_OF_EXTENSION: Record<string, FrameFormat> = {
  '.png': 'png',
  '.jpg': 'jpeg',
  '.jpeg': 'jpeg',
  '.webp': 'webp',
  '.raw': 'raw',
  '.rgba': 'raw',
};

function formatOf(output: string): FrameFormat {
  const extension = extname(output).toLowerCase();
  if (extension === '') return 'png';
  if (extension in FORMAT_OF_EXTENSION) return FORMAT_OF_EXTENSION[extension];
  throw new Error(
    `cannot tell a format from ${extension}; use ${Object.keys(FORMAT_OF_EXTENSION).join(', ')} or give --format`,
  );
}

async function withLocalServer<T>(options: ServerOptions, use: (dial: Dial) => Promise<T>): Promise<T> {
  const { Service } = await import('../sessions/service.ts');
  const settings = resolveSettings({ ...options, workers: 1, logLevel: 'error' });
  // A failure is one line, so the cause that a server would log is added to that line.
  let logged: string | undefined;
  const write = (line: string): void => {
    logged ??= JSON.parse(line).err?.message;
  };
  const service = new Service(new Environment(settings, createLog(settings, { write, onRecovery: undefined })));
  try {
    return await use((session, events) => {
      const { port1, port2 } = new MessageChannel();
      service.accept(serverPortTransport(port1), { session });
      return portTransport(port2 as unknown as MessagePort, events);
    });
  } catch (error) {
    throw logged ? new Error(`${messageOf(error)}: ${logged}`) : error;
  } finally {
    await service.close();
  }
}

function reportErrors(path: string, { errors, errorCount, warnings }: Rendering): void {
  for (const warning of warnings) console.error(`${path}: warning: ${warning}`);
  for (const { index, call, code, message } of errors)
    console.error(`${path}: call ${index} (${call}): ${enumName(code)}: ${message}`);
  if (errorCount > errors.length) console.error(`${path}: and ${errorCount - errors.length} more GL errors`);
  if (errorCount > 0) process.exitCode = 1;
}

async function render(
  path: string,
  { output, server, token, format, quality, buffer, alpha, ...limits }: Flags,
): Promise<void> {
  const frame = { format: format ?? formatOf(output), quality, buffer, alpha };
  const scene = await readScene(path);
  const decodeImage = imageDecoder(path, resolveSettings(limits));
  const play = (dial: Dial): Promise<Rendering> => renderScene(dial, scene, frame, { token, decodeImage });
  const rendering = await (server ? play(dialer(server, openSocket)) : withLocalServer(limits, play));
  reportErrors(path, rendering);
  await writePicture(output, rendering.picture);
}

/**
 * Rewords a lack of memory, which libraries report in their own terms. For example, sharp advises installing it again.
 */
function explain(error: unknown): unknown {
  const message = messageOf(error);
  if (isAllocationFailure(error)) return new Error(`the system refused memory: ${message}`);
  if (/failed to allocate|memory error/.test(message))
    return new Error(`the system refused memory: ${message.split('\n')[0]}`);
  if (message.includes('failed to map segment') && Number.isFinite(freeAddressSpace()))
    return new Error('too little address space is left for the memory of the image library (ulimit -v)');
  return error;
}

export function addRender(program: Command): void {
  const command = program
    .command('render')
    .description(
      'Render a scene file. GL errors are printed and give exit status 1; the picture is written all the same.',
    )
    .argument('<scene>', 'a scene file, or - for standard input')
    .requiredOption('-o, --output <file>', 'the picture to write, or - for standard output')
    .option('--server <url>', 'render on this server instead of in this process')
    .addOption(new Option('--token <token>', "the server's access token").env('TELEGL_TOKEN'))
    .addOption(new Option('--format <format>', "by default, the output's extension decides").choices(FRAME_FORMATS))
    .option('--quality <1-100>', 'for JPEG and WebP (default: 90)', checkedBy(count(1, 100)))
    .addOption(
      new Option('--buffer <buffer>', 'by default the front one, or the back one if the scene never swaps').choices(
        BUFFERS,
      ),
    )
    .option('--alpha', 'keep the alpha channel');
  for (const name of LOCAL_LIMITS) command.addOption(settingFlag(name));
  command.action((path: string, flags: Flags) => render(path, flags).catch((error) => Promise.reject(explain(error))));
}
