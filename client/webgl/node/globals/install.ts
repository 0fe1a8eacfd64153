// Defines the globals that WebGL libraries expect of a browser.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as classes from '../../classes.ts';
import { NodeCanvas } from '../canvas.ts';
import { createImageBitmap, NodeImageBitmap } from '../images/image-bitmap.ts';
import { NodeImageData } from '../images/image-data.ts';
import { ImageElement } from '../images/image-element.ts';
import { checkOptions, Destination, type EmbeddedServer } from '../link/destination.ts';
import type { InstallOptions } from '../types.ts';
import { AnimationFrames } from './animation-frames.ts';
import { fetchBlobUrls } from './blob-urls.ts';
import { patchCanvasElements } from './dom-canvas.ts';
import { fetchFilesFrom } from './file-fetch.ts';
import { Patches } from './patches.ts';

class ProgressEvent extends Event {
  readonly lengthComputable: boolean;
  readonly loaded: number;
  readonly total: number;

  constructor(type: string, init: ProgressEventInit = {}) {
    super(type, init);
    this.lengthComputable = init.lengthComputable ?? false;
    this.loaded = init.loaded ?? 0;
    this.total = init.total ?? 0;
  }
}

/** Makes a minimal stand-in for a DOM: a document that can make images and canvases, and nothing else. */
function elementGlobals(newDestination: () => Destination, folder: string): Record<string, unknown> {
  class Image extends ImageElement {
    constructor() {
      super(folder);
    }
  }
  const createElement = (name: string): EventTarget => {
    if (/^img$/i.test(name)) return new Image();
    if (/^canvas$/i.test(name)) return new NodeCanvas(300, 150, newDestination(), document);
    throw new TypeError(`the document of telegl makes only img and canvas elements; use jsdom for ${name}`);
  };
  const createElementNS = (_: string, name: string): EventTarget => createElement(name);
  const document = Object.assign(new EventTarget(), { createElement, createElementNS });
  return { document, Image, HTMLImageElement: Image, HTMLCanvasElement: NodeCanvas };
}

function imageGlobals(newDestination: () => Destination): Record<string, unknown> {
  class OffscreenCanvas extends NodeCanvas {
    constructor(width: number, height: number) {
      super(width, height, newDestination());
    }

    override get [Symbol.toStringTag](): string {
      return 'OffscreenCanvas';
    }
  }
  return { OffscreenCanvas, createImageBitmap, ImageBitmap: NodeImageBitmap };
}

function folderOf(files: string | URL): string {
  return resolve(/^file:/i.test(String(files)) ? fileURLToPath(String(files)) : String(files));
}

export function install(embedded: EmbeddedServer, options: InstallOptions): () => void {
  checkOptions(options, ['files', 'when']);
  const newDestination = (): Destination => new Destination(embedded, options);
  newDestination().startThread();
  const folder = folderOf(options.files ?? '.');
  const patches = new Patches();
  const frames = new AnimationFrames();
  patches.onUndo(() => frames.stop());

  const view = globalThis.document?.defaultView ?? undefined;
  // Under a test runner the window is the global object. A program may instead have copied only some of its members.
  for (const scope of new Set([globalThis, view ?? globalThis])) {
    // happy-dom has these, but they hold no pixels.
    if (view && 'happyDOM' in view) patches.set(scope, imageGlobals(newDestination));
    patches.setMissing(scope, {
      ...classes,
      ...imageGlobals(newDestination),
      ImageData: NodeImageData,
      ProgressEvent,
      self: scope,
      requestAnimationFrame: frames.request,
      cancelAnimationFrame: frames.cancel,
    });
  }
  if (view?.HTMLCanvasElement) patchCanvasElements(view, newDestination, patches);
  else patches.setMissing(globalThis, elementGlobals(newDestination, folder));
  if (view) fetchBlobUrls(patches);
  if (options.files !== undefined) fetchFilesFrom(folder, patches);
  return () => patches.undo();
}
