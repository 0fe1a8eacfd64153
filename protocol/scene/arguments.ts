import { type ConstantName, GL } from '../gl/constants.ts';
import { badRequest } from '../wire/errors.ts';
import { quote, unknownName } from '../wire/explanations.ts';
import { type ImageSource, imageFileType } from './image-files.ts';
import { IMAGE_CALLS } from './methods.ts';

export type SceneArgument = number | boolean | null | Uint8Array | (number | boolean)[];

export interface SceneImage {
  readonly source: ImageSource;
  /** The scene gave only bytes, and they begin like an image file. */
  readonly isGuess: boolean;
}

const HEXADECIMAL = /^(-?)(0x[\da-f]+)$/i;
const DATA_URL = /^\s*data:[^,]*;base64,/i;
/**
 * How PNG, JPEG and WebP files begin when they are written in base64. A file's name would not be this long without a
 * dot.
 */
const BASE64_IMAGE = /^(?:iVBORw0KGgo|\/9j\/|UklGR)[^.]{32}/;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Parses a constant's name, or a hexadecimal number, which JSON can hold only as a string. */
function term(written: string): number {
  const name = written.trim().replace(/^GL_(?!\d)/, '');
  if (Object.hasOwn(GL, name)) return GL[name as ConstantName];
  const [, minus, digits] = HEXADECIMAL.exec(name) ?? [];
  if (digits) return minus ? -Number(digits) : Number(digits);
  if (name !== '' && !Number.isNaN(Number(name)))
    throw badRequest(`${quote(written)} is a string; write a number without quotes`);
  throw badRequest(unknownName('constant', name, Object.keys(GL)));
}

function scalar(value: unknown): number | boolean {
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  if (typeof value !== 'string')
    throw badRequest(`expected a number, a boolean or a constant's name, not ${quote(value)}`);
  return value
    .split('|')
    .map(term)
    .reduce((bits, more) => (bits | more) >>> 0);
}

function fromBase64(key: string, text: string): Uint8Array {
  let binary: string;
  try {
    binary = atob(text.replace(DATA_URL, ''));
  } catch {
    throw badRequest(`"${key}" is not valid base64`);
  }
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

export function parseArgument(value: unknown): SceneArgument {
  if (value === null) return null;
  if (Array.isArray(value)) return value.map(scalar);
  if (!isRecord(value)) return scalar(value);
  if (typeof value.base64 === 'string') return fromBase64('base64', value.base64);
  throw badRequest(
    typeof value.image === 'string'
      ? `an image can only be the last argument of ${IMAGE_CALLS.join(', ')}`
      : 'an object is {"base64": "…"} for bytes, or {"image": "…"} with the name or the data URL of an image file',
  );
}

function imageSource(text: string): ImageSource {
  if (DATA_URL.test(text) || BASE64_IMAGE.test(text)) return fromBase64('image', text);
  if (/^(?:data:|[a-z]+:\/\/)/i.test(text))
    throw badRequest("an image is a file's name or a data URL in base64; no other URL is read");
  return text;
}

/** The last argument of a call that may take an image file. */
export function parsePixels(value: unknown): { pixels: SceneArgument; image?: SceneImage } {
  const text = isRecord(value) && typeof value.base64 !== 'string' ? value.image : value;
  if (typeof text === 'string') return { pixels: null, image: { source: imageSource(text), isGuess: false } };
  const pixels = parseArgument(value);
  const isFile = pixels instanceof Uint8Array && imageFileType(pixels) !== undefined;
  return isFile ? { pixels, image: { source: pixels, isGuess: true } } : { pixels };
}
