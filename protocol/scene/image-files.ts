/** An image file in a scene: its bytes, or a name for whoever plays the scene to look up. */
export type ImageSource = Uint8Array | string;

/** RGBA bytes, top row first. */
export interface DecodedImage {
  readonly width: number;
  readonly height: number;
  readonly hasAlpha: boolean;
  readonly rgba: Uint8Array;
  /** Tells whoever counts the image's memory that it is no longer needed. */
  release?(): void;
}

export interface ImageRequest {
  readonly source: ImageSource;
  /** The size that the call gives. A side that it leaves to the image is absent. */
  readonly width?: number;
  readonly height?: number;
  /** The bytes could also be plain pixels, so it is no error if they turn out not to be an image file. */
  readonly mayBePixels: boolean;
}

/** Rejects with a TeleglError, or resolves to undefined for bytes that are plain pixels after all. */
export type DecodeImage = (request: ImageRequest) => Promise<DecodedImage | undefined>;

export const READABLE_FILE_TYPES: readonly string[] = ['PNG', 'JPEG', 'WebP'];

/**
 * The signatures of image files, in hexadecimal. Types that cannot be decoded are listed too, so that they are not
 * mistaken for pixels.
 */
const SIGNATURES = Object.entries({
  PNG: /^89504e470d0a1a0a/,
  JPEG: /^ffd8ff/,
  WebP: /^52494646.{8}57454250/,
  GIF: /^474946383[79]61/,
  BMP: /^424d.{8}0{8}.{8}(28|6c|7c)000000/,
  'AVIF or HEIF': /^.{8}66747970(61766966|68656963|6d696631)/,
});
const SIGNATURE_BYTES = 18;

/** Returns the type of image file whose signature the bytes start with. */
export function imageFileType(bytes: Uint8Array): string | undefined {
  const start = Array.from(bytes.subarray(0, SIGNATURE_BYTES), (byte) => byte.toString(16).padStart(2, '0')).join('');
  return SIGNATURES.find(([, signature]) => signature.test(start))?.[0];
}
