import { closest, distance } from 'fastest-levenshtein';
import { type ConstantName, GL } from './constants.ts';
import { badRequest, messageOf } from './errors.ts';
import { METHODS, type Method } from './methods.ts';
import { DEFAULT_FRAMEBUFFER, type FramebufferConfig } from './options.ts';
import { parseSceneText } from './scene-text.ts';
import { framebufferSchema, validate } from './schemas.ts';

export type SceneArgument = number | boolean | null | Uint8Array | (number | boolean)[];

export interface SceneCall {
  readonly name: string;
  readonly args: SceneArgument[];
}

export interface Scene {
  readonly framebuffer: Partial<FramebufferConfig>;
  readonly calls: SceneCall[];
}

// A scene has one client and one picture, so it has no use for these.
const SESSION_METHODS = ['frame', 'resize', 'setWindow'];
const SCENE_METHODS = new Map(
  METHODS.filter(({ name }) => !SESSION_METHODS.includes(name)).map((method) => [method.name, method]),
);
const KEYS = [...Object.keys(DEFAULT_FRAMEBUFFER), 'calls'];
const MAX_QUOTED = 64;

const quote = (value: unknown): string => {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'an array' : 'an object';
  return JSON.stringify(typeof value === 'string' ? value.slice(0, MAX_QUOTED) : (value ?? null));
};

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function unknownName(kind: string, name: string, known: string[]): Error {
  const wanted = name.slice(0, MAX_QUOTED).toLowerCase();
  const lowered = known.map((candidate) => candidate.toLowerCase());
  const nearest = closest(wanted, lowered);
  const isNear = distance(wanted, nearest) <= Math.max(2, wanted.length / 2);
  return badRequest(
    `unknown ${kind} ${quote(name)}${isNear ? `; did you mean "${known[lowered.indexOf(nearest)]}"?` : ''}`,
  );
}

function methodNamed(written: string): Method {
  const name = written.trim().replace(/^gl([A-Z])/, (_, initial: string) => initial.toLowerCase());
  const method = SCENE_METHODS.get(name);
  if (!method) throw unknownName('command', name, [...SCENE_METHODS.keys()]);
  return method;
}

function constantNamed(written: string): number {
  const name = written.trim().replace(/^GL_(?!\d)/, '');
  if (Object.hasOwn(GL, name)) return GL[name as ConstantName];
  if (name !== '' && !Number.isNaN(Number(name)))
    throw badRequest(`${quote(written)} is a string; write a number without quotes`);
  throw unknownName('constant', name, Object.keys(GL));
}

function scalar(value: unknown): number | boolean {
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  if (typeof value === 'string') return value.split('|').reduce((bits, name) => (bits | constantNamed(name)) >>> 0, 0);
  throw badRequest(`expected a number, a boolean or a constant's name, not ${quote(value)}`);
}

function fromBase64(text: string): Uint8Array {
  let binary: string;
  try {
    binary = atob(text);
  } catch {
    throw badRequest('"base64" is not valid base64');
  }
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

function argument(value: unknown): SceneArgument {
  if (value === null) return null;
  if (Array.isArray(value)) return value.map(scalar);
  if (isRecord(value) && typeof value.base64 === 'string') return fromBase64(value.base64);
  return scalar(value);
}

function parseCall(call: unknown): SceneCall {
  if (!Array.isArray(call) || typeof call[0] !== 'string') {
    throw badRequest('a call is an array that starts with its name, such as ["clear", "COLOR_BUFFER_BIT"]');
  }
  const { name, params } = methodNamed(call[0]);
  // The buffers of selection and feedback are outputs, which a scene leaves out as it does all others.
  const inputs = params.filter(({ kind }) => !kind.endsWith('32Array'));
  if (call.length - 1 !== inputs.length) {
    const names = inputs.map((param) => param.name).join(', ');
    throw badRequest(
      `${name}(${names}) takes ${inputs.length} argument${inputs.length === 1 ? '' : 's'}, not ${call.length - 1}`,
    );
  }
  return { name, args: call.slice(1).map(argument) };
}

/** Reads a scene file (docs/scenes.md). Throws BAD_REQUEST, naming the line or the call at fault. */
export function parseScene(file: Uint8Array): Scene {
  const document = parseSceneText(file);
  if (!isRecord(document)) throw badRequest('a scene is a JSON object with "calls"');
  const stray = Object.keys(document).find((key) => !KEYS.includes(key));
  if (stray !== undefined) throw unknownName('option', stray, KEYS);
  const { calls, ...options } = document;
  if (!Array.isArray(calls)) throw badRequest('a scene needs "calls", an array of calls');
  return {
    framebuffer: validate(framebufferSchema, options, 'scene'),
    calls: calls.map((call, index) => {
      try {
        return parseCall(call);
      } catch (error) {
        throw badRequest(`call ${index}: ${messageOf(error)}`);
      }
    }),
  };
}
