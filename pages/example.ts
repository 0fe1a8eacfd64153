// What an example exports, and what the playground and the worker that runs the example tell each other.
import type { ConnectOptions, Context, Rect } from '../client/browser.ts';
import type { BufferName } from '../protocol/wire/options.ts';

export const PULSE_MS = 500;

/** A checkbox, a colour as `#rrggbb`, or a slider. */
export type Control = boolean | string | { value: number; min: number; max: number; step: number };
export type Controls = Record<string, Record<string, Control>>;
export type ControlValues = Record<string, Record<string, boolean | number | number[]>>;

export type Draw = (frame: { seconds: number; controls: ControlValues }) => unknown;

type Drawing = Draw | undefined | Promise<Draw | undefined>;

interface CommonExports {
  isAnimated?: boolean;
  controls?: Controls;
}

export interface Gl1Example extends CommonExports {
  api?: undefined;
  options?: ConnectOptions;
  /** `join` connects one more client, with a window in the same session. */
  default(gl: Context, join: (window: Rect) => Promise<Context>): Drawing;
}

export interface WebGLExample extends CommonExports {
  api: 'webgl';
  options?: { width?: number; height?: number };
  default(canvas: OffscreenCanvas): Drawing;
}

export type Example = Gl1Example | WebGLExample;

export type ToRunner =
  | { type: 'run'; code: string; isShader: boolean; server: string; token: string | undefined; prefix: string }
  /** Replaces the fragment shader that is running, if the new one compiles. */
  | { type: 'shader'; code: string }
  | { type: 'controls'; values: ControlValues }
  | { type: 'inspect'; buffer: BufferName }
  | { type: 'stop' };

export type FromRunner =
  | { type: 'started'; session: string; controls: Controls; hasBuffers: boolean }
  /** The errors of the last shader, which replace all earlier problems. */
  | { type: 'compiled'; errors: string[] }
  /** Comes every `PULSE_MS` while the code leaves the worker's thread free, and when a connection drops or returns. */
  | { type: 'pulse'; isConnected: boolean }
  | { type: 'inspected'; png: Uint8Array }
  | { type: 'problem'; text: string; isFatal: boolean }
  | { type: 'stopped' };
