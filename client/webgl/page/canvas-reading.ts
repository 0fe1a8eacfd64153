// The picture on a canvas arrives late, and is lossy while it moves. So any code that reads a canvas gets the exact
// pixels from the server instead.

import { noteStraightBitmap } from './images/sources.ts';
import type { Method, Overrides } from './overrides.ts';
import { type RemoteCanvas, remoteOf } from './remote-canvas.ts';
import type { AnyCanvas, Context2D } from './screen.ts';

/** Returns undefined for a canvas that has no pixels, which the browser's own methods handle correctly. */
function imageDataOf(remote: RemoteCanvas | undefined): ImageData | undefined {
  if (!remote?.canvas.width || !remote.canvas.height) return undefined;
  const { width, height, data, isPremultiplied } = remote.read();
  const pixels = new Uint8ClampedArray(data);
  for (let at = 0; isPremultiplied && at < pixels.length; at += 4) {
    const alpha = pixels[at + 3];
    if (alpha > 0 && alpha < 255) for (let i = at; i < at + 3; i++) pixels[i] = (pixels[i] * 255) / alpha;
  }
  return new ImageData(pixels, width, height);
}

/**
 * Returns an exact copy, of the same class, of a canvas that has a remote context. Any other value is returned as it
 * is.
 */
function standInFor(source: unknown): unknown {
  const remote = remoteOf(source);
  const image = imageDataOf(remote);
  if (!remote || !image) return source;
  const { width, height } = image;
  const copy: AnyCanvas =
    'isConnected' in remote.canvas
      ? Object.assign(document.createElement('canvas'), { width, height })
      : new OffscreenCanvas(width, height);
  (copy.getContext('2d', { willReadFrequently: true }) as Context2D).putImageData(image, 0, 0);
  return copy;
}

/**
 * A 2D canvas multiplies colours by alpha, which would spoil the picture of a context that is not premultiplied. So the
 * server encodes such a picture. Returns undefined if the browser can make the file itself.
 */
function straightPngOf(canvas: unknown, type: unknown): Uint8Array<ArrayBuffer> | undefined {
  const remote = remoteOf(canvas);
  const attributes = remote?.handle.gl.getContextAttributes();
  if (!remote?.canvas.width || !remote.canvas.height || !attributes?.alpha || attributes.premultipliedAlpha)
    return undefined;
  const isPng = !/^image\/(jpeg|webp)$/i.test(String(type));
  return isPng ? remote.handle.frameNow({ format: 'png', quality: 100, alpha: true }) : undefined;
}

const blobOf = (png: Uint8Array<ArrayBuffer>): Blob => new Blob([png], { type: 'image/png' });

const readingFirstArgument = (native: Method): Method =>
  function (...args) {
    if (remoteOf(args[0])) args[0] = standInFor(args[0]);
    return native.apply(this, args);
  };

function overrideEncoders(overrides: Overrides): void {
  const element = globalThis.HTMLCanvasElement?.prototype;
  overrides.method(
    element,
    'toDataURL',
    (native) =>
      function (...args) {
        const png = straightPngOf(this, args[0]);
        if (!png) return native.apply(standInFor(this), args);
        return `data:image/png;base64,${btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(''))}`;
      },
  );
  overrides.method(
    element,
    'toBlob',
    (native) =>
      function (...args) {
        const [callback, type] = args;
        const png = typeof callback === 'function' && straightPngOf(this, type);
        if (png) setTimeout(() => callback(blobOf(png)));
        else native.apply(standInFor(this), args);
      },
  );
  overrides.method(
    globalThis.OffscreenCanvas?.prototype,
    'convertToBlob',
    (native) =>
      async function (...args) {
        const png = straightPngOf(this, (args[0] as ImageEncodeOptions | undefined)?.type);
        return png ? blobOf(png) : native.apply(standInFor(this), args);
      },
  );
}

export function overrideCanvasReading(overrides: Overrides): void {
  overrideEncoders(overrides);
  overrides.method(
    globalThis.OffscreenCanvas?.prototype,
    'transferToImageBitmap',
    (native) =>
      function () {
        const bitmap = native.call(standInFor(this));
        // The canvas has given its picture away, and starts afresh as after a resize.
        remoteOf(this)?.handle.resize();
        return bitmap;
      },
  );
  for (const context of [globalThis.CanvasRenderingContext2D, globalThis.OffscreenCanvasRenderingContext2D])
    for (const name of ['drawImage', 'createPattern']) overrides.method(context?.prototype, name, readingFirstArgument);

  overrides.method(globalThis, 'createImageBitmap', (native) => (...args) => {
    const image = imageDataOf(remoteOf(args[0]));
    const bitmap = native.apply(globalThis, image ? args.with(0, image) : args) as Promise<ImageBitmap>;
    const options = args[args.length < 5 ? 1 : 5] as ImageBitmapOptions | undefined;
    return options?.premultiplyAlpha === 'none' ? bitmap.then(noteStraightBitmap) : bitmap;
  });
  if (!globalThis.VideoFrame) return;
  const value = new Proxy(VideoFrame, {
    construct: (target, [source, ...rest], kind) => Reflect.construct(target, [standInFor(source), ...rest], kind),
  });
  overrides.define(globalThis, 'VideoFrame', { value, writable: true });
}
