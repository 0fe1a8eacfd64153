// Methods that create, delete and recognise objects, and those of queries and fences.
import { COMMANDS, OBJECT_KINDS } from '../../../protocol/webgl/commands.ts';
import { GL } from '../../../protocol/webgl/constants.ts';
import { checkEnum, invalidEnum, invalidOperation, invalidValue } from '../../../webgl/errors.ts';
import type { GlObject, Kind, Query } from '../../../webgl/objects.ts';
import { newObject } from '../../../webgl/objects.ts';
import { isActive, querySlot } from '../../../webgl/rules/feedback.ts';
import { isUsable } from '../../../webgl/rules/lifetime.ts';
import type { Client } from '../client.ts';
import { instantiate } from '../interfaces.ts';
import type { Handle, Sync } from '../objects.ts';
import { INTERFACES, instanceOf, wrapperOf } from '../objects.ts';
import type { Method, Methods } from './method.ts';
import { objectOf } from './method.ts';

/** The other kinds of object exist only once they have been bound. */
const NEVER_BOUND = ['Program', 'Sampler'];

function wrap(client: Client, state: Handle['state'], object: GlObject): unknown {
  const { kind } = object;
  const name = kind === 'VertexArray' && client.version === 1 ? 'VertexArrayOES' : kind;
  object.resource = instantiate<Handle>(INTERFACES[name], { kind, state, object });
  return object.resource;
}

function create(client: Client, type: number): unknown {
  client.run(COMMANDS.create, [type, ++client.lastName]);
  return wrap(client, client.state, client.state.objects.get(client.lastName) as GlObject);
}

/** A lost context gives objects that belong to no context. */
const createLost = (kind: Kind) => (client: Client) => wrap(client, undefined, newObject(kind, 0));

function remove(client: Client, handle: Handle | null): void {
  if (!handle || (handle.state === client.state && handle.object.isDeleted)) return;
  const object = objectOf(client, handle);
  if (object.kind === 'Sync') object.isDeleted = true;
  else {
    client.run(COMMANDS.delete, [object]);
    client.objects.noteDeleted(object.name);
  }
}

function exists({ state }: Client, handle: Handle | null): boolean {
  if (!handle || handle.state !== state) return false;
  const { object } = handle;
  if (object.kind === 'Sync') return !object.isDeleted;
  return isUsable(state, object) && (object.target !== 0 || NEVER_BOUND.includes(object.kind));
}

const lifetimeMethods = (letters: string): Methods =>
  Object.fromEntries(
    [...letters].flatMap((letter): [string, Method][] => {
      const kind = OBJECT_KINDS[letter as keyof typeof OBJECT_KINDS];
      return [
        [`create${kind}`, ['', (client) => create(client, letter.charCodeAt(0)), null, createLost(kind)]],
        [`delete${kind}`, [`${letter}!`, remove]],
        [`is${kind}`, [`${letter}!`, exists, false]],
      ];
    }),
  );

export const OBJECT_METHODS: Methods = {
  ...lifetimeMethods('BFPRST'),
  createShader: [
    'u',
    (client, type: number) => {
      checkEnum('shader type', type, [GL.VERTEX_SHADER, GL.FRAGMENT_SHADER]);
      return create(client, type);
    },
    null,
    createLost('Shader'),
  ],
};

export const WEBGL2_OBJECT_METHODS: Methods = {
  ...lifetimeMethods('MQVX'),

  beginQuery: [
    'uQ',
    (client, target: number, query: Query) => {
      client.run(COMMANDS.beginQuery, [target, query]);
      client.results.began(query);
    },
  ],
  endQuery: [
    'u',
    (client, target: number) => {
      const query = client.state.queries[querySlot(target)];
      client.run(COMMANDS.endQuery, [target]);
      client.results.ended(query as Query);
    },
  ],
  getQuery: [
    'uu',
    ({ state }, target: number, name: number) => {
      const query = state.queries[querySlot(target)];
      checkEnum('parameter', name, [GL.CURRENT_QUERY]);
      return query?.target === target ? wrapperOf(query) : null;
    },
    null,
  ],
  getQueryParameter: [
    'Qu',
    ({ state, results }, query: Query, name: number) => {
      if (!query.target || isActive(state, query)) throw invalidOperation('the query has not ended');
      checkEnum('parameter', name, [GL.QUERY_RESULT, GL.QUERY_RESULT_AVAILABLE]);
      const value = results.valueOf(query);
      return name === GL.QUERY_RESULT ? (value ?? 0) : value !== undefined;
    },
    null,
    // A lost context reports every result as available, so that a program does not wait for ever.
    (_client, _query, name: number) => name === GL.QUERY_RESULT_AVAILABLE || null,
  ],

  fenceSync: [
    'uu',
    ({ state, results }, condition: number, flags: number) => {
      checkEnum('condition', condition, [GL.SYNC_GPU_COMMANDS_COMPLETE]);
      if (flags !== 0) throw invalidValue('the flags must be 0');
      const object: Sync = { kind: 'Sync', isDeleted: false, isSignaled: false };
      results.fence(object);
      return instanceOf({ kind: 'Sync', state, object });
    },
    null,
  ],
  deleteSync: ['Y!', remove],
  isSync: ['Y!', exists, false],
  clientWaitSync: [
    'Yup',
    (_client, sync: Sync, flags: number, timeout: number) => {
      if (flags & ~GL.SYNC_FLUSH_COMMANDS_BIT) throw invalidValue('the only flag is SYNC_FLUSH_COMMANDS_BIT');
      if (timeout !== 0) throw invalidOperation('the timeout is longer than MAX_CLIENT_WAIT_TIMEOUT_WEBGL, which is 0');
      return sync.isSignaled ? GL.ALREADY_SIGNALED : GL.TIMEOUT_EXPIRED;
    },
    GL.WAIT_FAILED,
  ],
  // The server runs commands in order, so there is never anything for it to wait for.
  waitSync: [
    'Yup',
    (_client, _sync, flags: number, timeout: number) => {
      if (flags !== 0 || timeout !== GL.TIMEOUT_IGNORED)
        throw invalidValue('the flags must be 0, and the timeout TIMEOUT_IGNORED');
    },
  ],
  getSyncParameter: [
    'Yu',
    (_client, sync: Sync, name: number) => {
      const value = {
        [GL.OBJECT_TYPE]: GL.SYNC_FENCE,
        [GL.SYNC_STATUS]: sync.isSignaled ? GL.SIGNALED : GL.UNSIGNALED,
        [GL.SYNC_CONDITION]: GL.SYNC_GPU_COMMANDS_COMPLETE,
        [GL.SYNC_FLAGS]: 0,
      }[name];
      if (value === undefined) throw invalidEnum('parameter', name);
      return value;
    },
    null,
    (_client, _sync, name: number) => (name === GL.SYNC_STATUS ? GL.SIGNALED : null),
  ],
};
