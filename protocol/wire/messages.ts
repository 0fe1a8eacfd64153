// The messages of docs/protocol.md. Each is one msgpack array in one binary WebSocket message.
import type { ErrorCode } from './errors.ts';
import type { FramebufferConfig, Rect } from './options.ts';

export const SUBPROTOCOL = 'telegl.v1';

/** The most msgpack values in one message, which bounds the time and memory of decoding it. */
export const MAX_VALUES = 1 << 18;
/** A client stops sending once this much is unacknowledged. A batch that is larger than the window travels alone. */
export const WINDOW_BATCHES = 64;
export const WINDOW_BYTES = 4 << 20;
/**
 * A message up to this length goes whole, which spares the server joining it. It holds an RGBA image of 1920 by 1080.
 */
export const WHOLE_BYTES = 8 << 20;
/** The client sends longer messages in parts of this size. */
export const PART_BYTES = 1 << 20;

/** The APIs that a drawing client may speak. */
export const API_NAMES = ['gl1', 'webgl'] as const;
export type ApiName = (typeof API_NAMES)[number];

export interface Hello {
  token?: string;
  /** The default is `'gl1'`. */
  api?: ApiName;
  /** The options that the client insists on. */
  framebuffer?: Partial<FramebufferConfig>;
  /** Create the session if it does not exist. */
  create?: boolean;
  /** A session created by this message ends with its last client. */
  temporary?: boolean;
  window?: Rect;
  /** A secret of the client's choosing. With one, the server keeps its context and replies across connections. */
  key?: string;
  /** When reconnecting, the number of the last reply or event that arrived. */
  resume?: number;
  /** Be a viewer, and not a drawing client. */
  watch?: boolean;
  /** For a viewer: keep the picture's transparency. */
  alpha?: boolean;
  /**
   * For a viewer: the names of the StreamFeatures that it understands. A server ignores those that it does not know.
   */
  accepts?: string[];
}

/** `scaled` allows images that are smaller than their patch, and `status` the message of that name. */
export type StreamFeature = 'scaled' | 'status';

/**
 * Each revision of the protocol only adds to the one before. The second lets any numeric command travel in a run, and
 * the third lets a batch be compressed.
 */
export const REVISION = 3;

/** In place of a batch's first opcode, it says that the calls are compressed. */
export const DEFLATED = 'deflated';
/** Each piece of a compressed batch holds at most this many bytes. */
export const DEFLATED_PIECE_BYTES = 1 << 18;

export interface Welcome {
  /** The server's revision of the protocol. A server of revision 1 leaves it out. */
  revision?: number;
  framebuffer: FramebufferConfig;
  /** The last batch that the server has; the client sends the ones after it. */
  received: number;
  /** The longest message, and the longest that may be sent in parts, in bytes. */
  maxMessage: number;
  maxBatch: number;
  /** The longest side of a framebuffer or a texture. Servers that do not speak WebGL leave it out. */
  maxSide?: number;
  /** The seconds between pings, and the seconds within which a dropped client may come back. */
  heartbeat: number;
  linger: number;
  /** For a viewer, the id that its input carries. */
  viewer?: number;
}

/** The position of the call in its batch, the GL error code, the command's name and the cause. */
export type ErrorReport = [call: number, code: number, command: string, message: string, tag?: number];

export interface Refusal {
  code: ErrorCode;
  message: string;
}

/** The answer to `renderMode`: its result, the mode that it left, and the 32-bit values that that mode wrote. */
export type Records = [result: number, mode: number, values: Uint8Array];

/** Null stands for no result, after a GL error or from `finish`. */
export type Answer = null | number | boolean | string | number[] | boolean[] | Uint8Array | Records | Refusal;

export const INPUT_TYPES = [
  'pointerdown',
  'pointermove',
  'pointerup',
  'pointercancel',
  'wheel',
  'keydown',
  'keyup',
] as const;

/** What a viewer did. The fields have the names and meanings of the DOM's events; a touch is a pointer. */
export interface Input {
  type: (typeof INPUT_TYPES)[number];
  /**
   * In a viewer's message, these are pixels from the picture's upper left. A drawing client gets them in its window's
   * GL coordinates.
   */
  x: number;
  y: number;
  pointerId?: number;
  pointerType?: string;
  button?: number;
  buttons?: number;
  deltaX?: number;
  deltaY?: number;
  /**
   * Only viewers send this. It says whether the deltas count pixels (0), lines (1) or pages (2). A drawing client
   * always gets pixels.
   */
  deltaMode?: number;
  key?: string;
  code?: string;
  repeat?: boolean;
  shiftKey?: boolean;
  ctrlKey?: boolean;
  altKey?: boolean;
  metaKey?: boolean;
}

/** A rectangle of a viewer's picture, from the upper left: one colour as 0xRRGGBB, or an image. */
export type Patch<Bytes = Uint8Array> = [
  x: number,
  y: number,
  width: number,
  height: number,
  ...(['solid', number] | ['png' | 'jpeg', Bytes]),
];

/**
 * A viewer that asked for alpha gets two more kinds of patch. One is a single colour as 0xRRGGBBAA. The other is a
 * mask, which is a PNG whose alpha belongs to the JPEG before it.
 */
export type AlphaPatch<Bytes = Uint8Array> =
  Patch<Bytes> | [x: number, y: number, width: number, height: number, ...(['translucent', number] | ['mask', Bytes])];

export interface PictureNotes {
  /** True if the picture only makes an unchanged part exact, and so is not a new frame. */
  isRefinement?: boolean;
}

/** How the stream to one viewer is doing. */
export interface StreamStatus {
  /** The milliseconds from taking a recent frame to its being painted. */
  delay: number;
  /** The link's round trip in milliseconds, and the bytes that it carries in a second, as estimated. */
  roundTrip: number;
  rate: number;
  /** Whether every pixel that the viewer has is as it was drawn. */
  isExact: boolean;
  /** The last frame's JPEG quality, or 100 for PNG, and the width of its images as a share of the true width. */
  quality: number;
  scale: number;
}

export interface SessionEvents {
  input: Input & { viewer: number };
  resize: { width: number; height: number };
  /** The part of the client's window to draw again, in window coordinates. */
  expose: Rect;
}

export type SessionEvent = {
  [Name in keyof SessionEvents]: [name: Name, data: SessionEvents[Name]];
}[keyof SessionEvents];

export type Part = ['part', total: number, bytes: Uint8Array];

export type ClientMessage =
  | ['hello', Hello]
  | ['batch', sequence: number, confirmed: number, calls: unknown[]]
  | ['confirm', number]
  | ['bye']
  | ['shown', count: number, heldMilliseconds?: number]
  | ['input', Input]
  | Part;

export type ServerMessage =
  | ['welcome', Welcome]
  | ['done', number: number, sequence: number, answers: Answer[], errors: ErrorReport[]]
  | ['event', number: number, ...SessionEvent]
  | ['picture', width: number, height: number, patches: AlphaPatch[], notes?: PictureNotes]
  | ['status', StreamStatus]
  | ['ping']
  | ['bye']
  | ['error', ErrorCode, string]
  | Part;
