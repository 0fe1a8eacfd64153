import { badRequest, messageOf } from '../wire/errors.ts';
import { quote, unknownAmong, unknownName } from '../wire/explanations.ts';
import { DEFAULT_FRAMEBUFFER, type FramebufferConfig } from '../wire/options.ts';
import { framebufferSchema, validate } from '../wire/schemas.ts';
import { isRecord, parseArgument, parsePixels, type SceneArgument, type SceneImage } from './arguments.ts';
import { GLU_PARAMS, type GluName, IMAGE_CALLS, isGlu, SCENE_PARAMS, spellingsOf } from './methods.ts';
import { parseSceneText } from './text.ts';

export interface SceneCall {
  readonly name: string;
  readonly args: SceneArgument[];
  /** The file that stands for the last argument. */
  readonly image?: SceneImage;
}

export interface Scene {
  readonly framebuffer: Partial<FramebufferConfig>;
  readonly calls: SceneCall[];
}

const KEYS = [...Object.keys(DEFAULT_FRAMEBUFFER), 'calls', '$schema'];
const NAMES = new Map([...SCENE_PARAMS.keys()].flatMap((name) => spellingsOf(name).map((each) => [each, name])));

function callNamed(written: string): string {
  const name = NAMES.get(written.trim());
  if (name) return name;
  throw badRequest(
    /^\s*glu/.test(written)
      ? unknownAmong('GLU helper', written, Object.keys(GLU_PARAMS))
      : unknownName('command', written.trim(), [...NAMES.keys()]),
  );
}

/** GL's methods check their own arguments, but the helpers would compute with anything. */
function checkGluArguments(name: GluName, { args, image }: SceneCall): void {
  for (const [i, param] of GLU_PARAMS[name].entries()) {
    const value = args[i];
    const require = (isRight: boolean, expected: string): void => {
      if (!isRight) throw badRequest(`${name}: ${param} must be ${expected}, not ${quote(value)}`);
    };
    if (param === 'viewport')
      require(Array.isArray(value) && value.length === 4 && value.every(Number.isFinite), 'four numbers');
    else if (param === 'pixels')
      require(image !== undefined || (typeof value === 'object' && value !== null), 'an image, an array or bytes');
    else
      require(typeof value === 'number' ||
        (image !== undefined && value === null && /^(width|height)$/.test(param)), 'a number');
  }
}

function withArguments(name: string, values: unknown[]): SceneCall {
  if (!IMAGE_CALLS.includes(name)) return { name, args: values.map(parseArgument) };
  const args = values.slice(0, -1).map(parseArgument);
  const { pixels, image } = parsePixels(values.at(-1));
  return { name, args: [...args, pixels], image };
}

function parseCall(written: unknown): SceneCall {
  if (!Array.isArray(written) || typeof written[0] !== 'string') {
    throw badRequest('a call is an array that starts with its name, such as ["clear", "COLOR_BUFFER_BIT"]');
  }
  const name = callNamed(written[0]);
  const params = SCENE_PARAMS.get(name) as readonly string[];
  if (written.length - 1 !== params.length) {
    throw badRequest(
      `${name}(${params.join(', ')}) takes ${params.length} argument${params.length === 1 ? '' : 's'}, not ${written.length - 1}`,
    );
  }
  const call = withArguments(name, written.slice(1));
  if (isGlu(name)) checkGluArguments(name, call);
  return call;
}

/** Reads a scene file (docs/scenes.md). Throws BAD_REQUEST, naming the line or the call at fault. */
export function parseScene(file: Uint8Array): Scene {
  const document = parseSceneText(file);
  if (!isRecord(document)) throw badRequest('a scene is a JSON object with "calls"');
  const stray = Object.keys(document).find((key) => !KEYS.includes(key));
  if (stray !== undefined) throw badRequest(unknownAmong('option', stray, KEYS));
  const { calls, $schema: _, ...options } = document;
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
