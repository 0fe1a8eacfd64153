// What a scene may call: the client's methods, and the helpers of GLU that change the context.
import { METHODS } from '../gl1/methods.ts';

/** Each helper's parameters, as in C. */
export const GLU_PARAMS = {
  gluPerspective: ['fovy', 'aspect', 'zNear', 'zFar'],
  gluOrtho2D: ['left', 'right', 'bottom', 'top'],
  gluLookAt: ['eyeX', 'eyeY', 'eyeZ', 'centerX', 'centerY', 'centerZ', 'upX', 'upY', 'upZ'],
  gluPickMatrix: ['x', 'y', 'width', 'height', 'viewport'],
  gluBuild2DMipmaps: ['target', 'internalformat', 'width', 'height', 'format', 'type', 'pixels'],
} as const;

export type GluName = keyof typeof GLU_PARAMS;

export const isGlu = (name: string): name is GluName => Object.hasOwn(GLU_PARAMS, name);

// A scene has one client and one picture, so it has no use for these.
const SESSION_METHODS = ['frame', 'resize', 'setWindow'];

/** The names of each call's arguments. */
export const SCENE_PARAMS: ReadonlyMap<string, readonly string[]> = new Map<string, readonly string[]>([
  ...METHODS.filter(({ name }) => !SESSION_METHODS.includes(name)).map(({ name, params }): [string, string[]] => [
    name,
    // The buffers of selection and feedback are output arguments, and a scene leaves out all of those.
    params.filter(({ kind }) => !kind.endsWith('32Array')).map((param) => param.name),
  ]),
  ...Object.entries(GLU_PARAMS),
]);

/** The calls whose last argument may be an image file. */
export const IMAGE_CALLS: readonly string[] = [
  'texImage1D',
  'texImage2D',
  'texSubImage1D',
  'texSubImage2D',
  'drawPixels',
  'bitmap',
  'polygonStipple',
  'gluBuild2DMipmaps',
];

/** A call's name in C and in JavaScript. */
export function spellingsOf(name: string): string[] {
  return [name, isGlu(name) ? name[3].toLowerCase() + name.slice(4) : `gl${name[0].toUpperCase()}${name.slice(1)}`];
}
