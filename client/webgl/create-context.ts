import { COMMANDS } from '../../protocol/webgl/commands.ts';
import { TeleglError } from '../../protocol/wire/errors.ts';
import type { Answer, Refusal } from '../../protocol/wire/messages.ts';
import { GlError } from '../../webgl/errors.ts';
import { toAttributes } from './attributes.ts';
import { Client } from './client.ts';
import { CONTEXTS } from './contexts.ts';
import type { ContextHandle, ContextHost, SourcePixels } from './host.ts';
import { instantiate } from './interfaces.ts';
import { clearedPixels } from './methods/data.ts';
import type { Receiver } from './methods/method.ts';

type FrameOptions = Parameters<ContextHandle['frame']>[0];

function readCanvas(client: Client, isLast: boolean): SourcePixels {
  const { width, height } = client.picture;
  const { alpha, premultipliedAlpha } = client.attributes;
  const isCleared = client.isLost || client.isBlank || (client.isStale && !isLast);
  const answer = isCleared ? undefined : client.waitFor(COMMANDS.readCanvas, []);
  const data = ArrayBuffer.isView(answer) ? answer : clearedPixels(width * height, 4, alpha || client.isLost);
  return { width, height, data, isPremultiplied: premultipliedAlpha, isBitmap: false };
}

const lost = (): TeleglError => new TeleglError('SESSION_LOST', 'the context is lost');

function frameArguments(client: Client, { format, quality, alpha }: FrameOptions): unknown[] {
  if (client.isLost) throw lost();
  const args = [format, Math.round(quality), alpha];
  try {
    client.check(COMMANDS.frame, args);
  } catch (error) {
    throw error instanceof GlError ? new TeleglError('BAD_REQUEST', error.message) : error;
  }
  return args;
}

function toFrame(answer: Answer | undefined): Uint8Array<ArrayBuffer> {
  if (ArrayBuffer.isView(answer)) return new Uint8Array(answer);
  throw answer ? new TeleglError((answer as Refusal).code, (answer as Refusal).message) : lost();
}

/**
 * Makes a context, which opens no link until something needs the server. `attributes` is the second argument of
 * getContext.
 */
export function createContext(host: ContextHost, version: 1 | 2, attributes: unknown): ContextHandle {
  const client = new Client(host, version, toAttributes(attributes));
  const context = CONTEXTS[version];
  return {
    gl: instantiate<Receiver>(context, { kind: context.name, client, state: undefined }) as ContextHandle['gl'],
    resize: () => void (client.isLost || client.resize()),
    readCanvas: (isLast) => readCanvas(client, isLast),
    frame: (options) =>
      new Promise<Answer | undefined>((resolve) => {
        client.recorder.record(COMMANDS.frame, frameArguments(client, options), resolve);
        client.recorder.send();
      }).then(toFrame),
    frameNow: (options) => toFrame(client.waitFor(COMMANDS.frame, frameArguments(client, options))),
    lose: (cause) => client.lose(cause),
  };
}
