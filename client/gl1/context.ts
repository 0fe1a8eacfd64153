import { GL } from '../../protocol/gl/constants.ts';
import { METHODS } from '../../protocol/gl1/methods.ts';
import { badRequest, TeleglError } from '../../protocol/wire/errors.ts';
import type { ErrorReport, Hello, Refusal } from '../../protocol/wire/messages.ts';
import { DEFAULT_FRAMEBUFFER } from '../../protocol/wire/options.ts';
import { BatchStream } from '../connection/batch-stream.ts';
import { Emitter } from '../connection/emitter.ts';
import { settle } from '../connection/event-loop.ts';
import { checkSessionName, type Dial, randomName } from '../connection/transport.ts';
import { CLIENT_STATE, ClientState } from './client-state.ts';
import type { LiteralConstants, Methods } from './methods.generated.ts';
import { IMPLEMENTATIONS } from './methods.ts';
import { type Batch, Recorder } from './recorder.ts';
import { explainShortArray } from './short-array.ts';
import type { ConnectOptions, ContextEvents, GlErrorEvent } from './types.ts';

type Constants = { readonly [Name in Exclude<keyof typeof GL, keyof LiteralConstants>]: number };

/** A GL context on a server: OpenGL 1.1's commands and constants, and the members below. */
export interface Context extends Methods, Constants, LiteralConstants {
  /** The session's name. */
  readonly session: string;
  /** The size of the session's framebuffer, as of the last `resize` event. */
  readonly width: number;
  readonly height: number;
  /** Resolves when the server has caught up enough for more calls. Await it once in each turn of a drawing loop. */
  ready(): Promise<void>;
  /** Returns a function that unsubscribes. */
  on<Name extends keyof ContextEvents>(event: Name, listener: (data: ContextEvents[Name]) => void): () => void;
  /** Resolves after all earlier calls have run. */
  close(): Promise<void>;
}

const EVENTS = ['glError', 'input', 'resize', 'expose', 'disconnect', 'reconnect', 'close'] as const;

// All contexts share one prototype chain, which keeps a program's call sites monomorphic.
const PROTOTYPE: object = Object.assign(Object.create(GL), IMPLEMENTATIONS);

function helloFor({ session, window, token: _, ...options }: ConnectOptions): Hello {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const stray = given.find(([name]) => !Object.hasOwn(DEFAULT_FRAMEBUFFER, name));
  if (stray)
    throw badRequest(
      `unknown option ${stray[0]}; there are ${Object.keys(DEFAULT_FRAMEBUFFER).join(', ')}, session, window and token`,
    );
  return {
    framebuffer: Object.fromEntries(given),
    create: session === undefined || options.width !== undefined || options.height !== undefined,
    temporary: session === undefined,
    key: randomName(),
    ...(window ? { window: { x: window.x, y: window.y, width: window.width, height: window.height } } : {}),
  };
}

/**
 * Finds the method that caused an error. The batch does not list the methods of commands in runs, so those are found by
 * their tag.
 */
function describeError({ methods }: Batch, [call, code, command, message, tag]: ErrorReport): GlErrorEvent {
  const method = methods[call];
  if (!method && tag) return { code, call: METHODS[tag - 1].name, message };
  return explainShortArray({ code, call: method ?? command, message });
}

/** `onGlError` also gets the label that the recorder had when the call was made. */
export function createContext(
  dial: Dial,
  options: ConnectOptions,
  onGlError?: (error: GlErrorEvent, label: number) => void,
): Promise<Context> {
  return new Promise((resolve, reject) => {
    const session = options.session ?? randomName();
    checkSessionName(session);
    const events = new Emitter<ContextEvents>(EVENTS);
    const recorder = new Recorder((batch) => stream.push(batch));
    const members = {
      [CLIENT_STATE]: new ClientState(recorder),
      session,
      width: 0,
      height: 0,
      on: events.on.bind(events),
      ready(): Promise<void> {
        recorder.flush();
        return stream.ready();
      },
      close(): Promise<void> {
        recorder.flush();
        return stream.close();
      },
    };
    const context: typeof members & Context = Object.assign(Object.create(PROTOTYPE), members);
    const takeSize = ({ width, height }: { width: number; height: number }): void =>
      void Object.assign(context, { width, height });
    events.on('resize', takeSize);

    const stream = new BatchStream<Batch>(dial, session, options.token, helloFor(options), {
      welcomed(welcome, isReturning) {
        recorder.maxBatch = welcome.maxBatch;
        recorder.hasCommandRuns = (welcome.revision ?? 1) >= 2;
        if (isReturning) return events.emit('reconnect', undefined);
        takeSize(welcome.framebuffer);
        resolve(context);
      },
      acknowledged(batch, answers, errors) {
        recorder.recycle(batch);
        batch.queries.forEach((query, i) => {
          const refusal = answers[i] as Refusal | null;
          if (refusal?.code) query.reject(new TeleglError(refusal.code, refusal.message));
          else query.resolve(answers[i]);
        });
        for (const report of errors) {
          const error = describeError(batch, report);
          onGlError?.(error, batch.labels[report[0]]);
          events.emit('glError', error);
        }
      },
      dropped({ queries, methods }, reason) {
        for (const query of queries) settle(reason).catch(query.reject);
        return methods.length > queries.length;
      },
      event: ([name, data]) => events.emit(name, data),
      disconnected: () => events.emit('disconnect', undefined),
      ended(error) {
        reject(error);
        events.emit('close', error);
      },
    });
  });
}
