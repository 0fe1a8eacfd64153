// The file behind an <img>. No API gives it, so it is requested again, and the browser's cache usually answers.
import type { Overrides } from '../overrides.ts';

const blobsByUrl = new Map<string, Blob>();
/** Loaders revoke a blob's URL once the image has loaded, so an image keeps its blob for as long as it lives. */
const blobsByImage = new WeakMap<object, { url: string; blob: Blob }>();

export function followBlobUrls(overrides: Overrides): void {
  const images = globalThis.HTMLImageElement?.prototype;
  if (!images) return;
  overrides.method(URL, 'createObjectURL', (native) => (...args) => {
    const url = native.apply(URL, args) as string;
    if (args[0] instanceof Blob) blobsByUrl.set(url, args[0]);
    return url;
  });
  overrides.method(URL, 'revokeObjectURL', (native) => (...args) => {
    native.apply(URL, args);
    blobsByUrl.delete(String(args[0]));
  });
  overrides.afterSet(images, 'src', (image) => {
    const url = (image as HTMLImageElement).src;
    const blob = blobsByUrl.get(url);
    if (blob) blobsByImage.set(image as object, { url, blob });
    else blobsByImage.delete(image as object);
  });
}

export function blobOf(image: HTMLImageElement): Blob | undefined {
  const kept = blobsByImage.get(image);
  return kept?.url === image.currentSrc ? kept.blob : blobsByUrl.get(image.currentSrc);
}

/** Returns the low byte of each character. */
function bytesOfText(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

function request(url: string, withCredentials: boolean): Uint8Array {
  const xhr = new XMLHttpRequest();
  xhr.open('GET', url, false);
  xhr.withCredentials = withCredentials;
  // A page's blocking request can only give text, and this encoding makes one character of each byte.
  xhr.overrideMimeType('text/plain; charset=x-user-defined');
  xhr.send();
  return bytesOfText(xhr.responseText);
}

/** Fetches an image's file, and blocks meanwhile. Throws if the page may not or cannot fetch it. */
export function fileOf(image: HTMLImageElement): Uint8Array {
  const { currentSrc, crossOrigin } = image;
  const prefix = /^data:[^,]*;base64,/i.exec(currentSrc);
  if (prefix) return bytesOfText(atob(decodeURIComponent(currentSrc.slice(prefix[0].length))));
  const blob = blobOf(image);
  if (!blob) return request(currentSrc, crossOrigin === 'use-credentials');
  const url = URL.createObjectURL(blob);
  try {
    return request(url, false);
  } finally {
    URL.revokeObjectURL(url);
  }
}
