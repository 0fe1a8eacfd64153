import { badRequest, type ErrorCode } from '../../protocol/wire/errors.ts';
import { SESSION_NAME } from '../../protocol/wire/options.ts';
import type { Segments } from '../../protocol/wire/segments.ts';

export interface Transport {
  /** Set if a message of any length may go as one, which spares copying it into parts and joining those. */
  readonly takesWholeMessages?: boolean;
  /** The bytes are overwritten after the call, so a transport copies what it keeps. */
  send(bytes: Uint8Array<ArrayBuffer>): void;
  /** Sends one message. The segments do not change until the server has answered it, so they need no copy. */
  sendSegments(segments: Segments): void;
  /** Drops the connection. */
  close(): void;
}

export interface TransportEvents {
  open(): void;
  message(bytes: Uint8Array): void;
  /** A `refusal` says that trying again cannot help. */
  close(reason: string, refusal?: ErrorCode): void;
}

/** Opens one connection to a session. */
export type Dial = (session: string, events: TransportEvents) => Transport;

/** Opens a WebSocket; browsers and Node each have their own. */
export type OpenSocket = (url: string, events: TransportEvents) => Transport;

/** Throws BAD_REQUEST unless the text can be a server's address. */
export function serverUrl(server: string | URL): URL {
  let base: URL | undefined;
  try {
    base = new URL(server, globalThis.location?.href);
  } catch {
    // Neither this error nor ours may repeat the text, which can hold a password.
  }
  if (!base || !/^(ws|http)s?:$/.test(base.protocol))
    throw badRequest('the URL must start with ws://, wss://, http:// or https://');
  return base;
}

export function dialer(server: string | URL, openSocket: OpenSocket): Dial {
  const base = serverUrl(server);
  // A user name and password stay in the URL, and the socket makes Basic authentication of them.
  const prefix = base.href.replace(/^http/, 'ws').replace(/\/*([?#].*)?$/, '');
  return (session, events) => openSocket(`${prefix}/v1/sessions/${session}/socket${base.search}`, events);
}

export function checkSessionName(name: unknown): void {
  if (typeof name !== 'string' || !SESSION_NAME.test(name))
    throw badRequest('a session name is 1 to 64 letters, digits, _ or -');
}

/** 128 random bits in hexadecimal. */
export const randomName = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, '0')).join('');
