// Decodes image files. Like encode.ts, which also sets sharp up, it may be used only on the main thread.
import './encode.ts';
import sharp from 'sharp';
import {
  type DecodedImage,
  type ImageRequest,
  imageFileType,
  READABLE_FILE_TYPES,
} from '../../protocol/scene/image-files.ts';
import { badRequest, messageOf, TeleglError } from '../../protocol/wire/errors.ts';
import { quote } from '../../protocol/wire/explanations.ts';

export interface ImageLimits {
  readonly maxSide: number;
  readonly maxSessionMemory: number;
  /** Called with the size of the pixels before they are decoded. It may throw to refuse them. */
  reserve?(bytes: number): void;
}

/** A texture may have a border of one texel on each side. */
const BORDERS = 2;

function checkSize(subject: string, width: number, height: number, wanted: ImageRequest, limits: ImageLimits): void {
  const { maxSide, maxSessionMemory } = limits;
  const size = `${subject} is ${width} by ${height}`;
  if (Math.max(width, height) > maxSide + BORDERS)
    throw new TeleglError('LIMIT_EXCEEDED', `${size}, and a side is at most ${maxSide} (--max-side)`);
  if (4 * width * height > maxSessionMemory)
    throw new TeleglError('LIMIT_EXCEEDED', `${size}, which is more than a session's memory (--max-session-memory)`);
  const [wantedWidth, wantedHeight] = [wanted.width ?? width, wanted.height ?? height];
  if (wantedWidth !== width || wantedHeight !== height)
    throw badRequest(
      `${size}, but the call needs ${wantedWidth} by ${wantedHeight}; a width or height of null takes the image's`,
    );
}

/**
 * Reads a PNG, JPEG or WebP as a viewer would show it. The size in its header is checked before any pixel is decoded.
 */
export async function decodeImageFile(
  file: Uint8Array,
  request: ImageRequest,
  limits: ImageLimits,
): Promise<DecodedImage | undefined> {
  const subject = typeof request.source === 'string' ? `the image ${quote(request.source)}` : 'the image';
  const type = imageFileType(file);
  // This check keeps strangers' bytes away from all of libvips's other loaders.
  if (!type || !READABLE_FILE_TYPES.includes(type)) {
    if (request.mayBePixels) return undefined;
    throw badRequest(`${subject} must be a PNG, JPEG or WebP${type ? `, not ${type}` : ''}`);
  }
  const refuse = (error: unknown): never => {
    throw badRequest(`${subject} cannot be read as ${type}: ${messageOf(error).split('\n')[0].slice(0, 200)}`);
  };
  const image = sharp(file, { autoOrient: true, limitInputPixels: false });
  const header = await image.metadata().catch((error) => (request.mayBePixels ? undefined : refuse(error)));
  if (!header) return undefined;
  const { width, height } = header.autoOrient;
  checkSize(subject, width, height, request, limits);
  limits.reserve?.(4 * width * height);
  const rgba = await image.toColourspace('srgb').ensureAlpha().raw().toBuffer().catch(refuse);
  return { width, height, hasAlpha: header.hasAlpha, rgba };
}
