import type { Method } from '../../protocol/gl1/methods.ts';
import { INITIAL_PIXEL_STORE } from '../../protocol/gl1/pixel-layout.ts';
import { INITIAL_ARRAYS } from '../../protocol/gl1/vertex-arrays.ts';
import type { Recorder } from './recorder.ts';
import type { Data } from './types.ts';

export interface ClientArray {
  isEnabled: boolean;
  size: number;
  type: number;
  stride: number;
  /** The byte at which its first element starts, which is not 0 for interleaved arrays. */
  offset: number;
  data: Data | null;
}

/** The state that a context keeps on the client, which its GL methods work on. */
export class ClientState {
  unpack = INITIAL_PIXEL_STORE;
  /**
   * This is true only when the client is certain. A display list may hold a Begin or an End that the client does not
   * see.
   */
  isInsideBegin = false;
  /** The mode of the display list that is being compiled, or 0. */
  listMode = 0;
  /** The vertex arrays, in the order of VERTEX_ARRAYS. */
  arrays: readonly ClientArray[] = INITIAL_ARRAYS.map((array) => ({ ...array, offset: 0, data: null }));

  /** What PushClientAttrib saved. */
  readonly saved: Partial<Pick<ClientState, 'unpack' | 'arrays'>>[] = [];
  /** The buffers of selection and feedback by render mode, as of the last call that the server has answered. */
  readonly buffers = new Map<number, Uint32Array | Float32Array>();

  constructor(readonly recorder: Recorder) {}
}

/** The symbol is in the global registry, so that `telegl/glu` also finds the state of a context from `/client.js`. */
export const CLIENT_STATE = Symbol.for('telegl.caller');

export interface HasClientState {
  readonly [CLIENT_STATE]: ClientState;
}

export type Implementation = (this: HasClientState, ...args: never[]) => unknown;

/** Turns a method's checked arguments into calls on the wire. */
export type Encoder = (state: ClientState, method: Method, ...args: never[]) => unknown;
