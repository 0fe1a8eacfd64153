// `telegl/webgl` in Node: the client, and the way to a server inside this process for canvases that have no URL.
import { URL } from 'node:url';
import { createCanvas as createCanvasOn } from '../../client/webgl/node/create-canvas.ts';
import { install as installOn } from '../../client/webgl/node/globals/install.ts';
import type { Canvas, CanvasOptions, InstallOptions } from '../../client/webgl/node/types.ts';
import { EMBEDDED_LIMITS } from './limits.ts';

export * from '../../client/webgl/classes.ts';
export { loadImage } from '../../client/webgl/node/images/load-image.ts';
export type { FrameOptions, ImageSource } from '../../client/webgl/node/types.ts';
export { type ErrorCode, TeleglError } from '../../protocol/wire/errors.ts';
export type { Canvas, CanvasOptions, InstallOptions };

const EMBEDDED = { entry: new URL('main.js', import.meta.url).href, limits: EMBEDDED_LIMITS };

/** A canvas for WebGL 1 or 2. Without a `url` it renders in threads of this process. */
export function createCanvas(width = 300, height = 150, options: CanvasOptions = {}): Canvas {
  return createCanvasOn(EMBEDDED, width, height, options);
}

/** Defines the globals that WebGL libraries look for and that are missing. Returns a function that undoes it. */
export function install(options: InstallOptions = {}): () => void {
  return installOn(EMBEDDED, options);
}
