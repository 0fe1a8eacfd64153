// The two context interfaces. Neither inherits from the other, since libraries tell them apart with `instanceof`.
import { WEBGL1_CONSTANTS, WEBGL2_CONSTANTS } from '../../protocol/webgl/constants.ts';
import type { Client } from './client.ts';
import type { Interface } from './interfaces.ts';
import { defineAttribute, defineConstants, defineInterface } from './interfaces.ts';
import { DATA_METHODS, WEBGL2_DATA_METHODS } from './methods/data.ts';
import { EXTENSION_METHODS } from './methods/extensions.ts';
import { GETTERS, WEBGL2_GETTERS } from './methods/getters.ts';
import type { Receiver } from './methods/method.ts';
import { defineMethods } from './methods/method.ts';
import { OBJECT_METHODS, WEBGL2_OBJECT_METHODS } from './methods/objects.ts';
import { PROGRAM_GETTERS, WEBGL2_PROGRAM_GETTERS } from './methods/programs.ts';
import { STATE_METHODS, WEBGL2_STATE_METHODS } from './methods/state.ts';
import { uniformMethods } from './methods/uniforms.ts';

const COMMON = [DATA_METHODS, EXTENSION_METHODS, GETTERS, OBJECT_METHODS, PROGRAM_GETTERS, STATE_METHODS];
const ADDED = [
  WEBGL2_DATA_METHODS,
  WEBGL2_GETTERS,
  WEBGL2_OBJECT_METHODS,
  WEBGL2_PROGRAM_GETTERS,
  WEBGL2_STATE_METHODS,
];

const ATTRIBUTES: Readonly<Record<string, (client: Client) => unknown>> = {
  canvas: ({ host }) => host.canvas,
  drawingBufferWidth: ({ isLost, picture }) => (isLost ? 0 : picture.width),
  drawingBufferHeight: ({ isLost, picture }) => (isLost ? 0 : picture.height),
  drawingBufferFormat: ({ isLost, picture }) => (isLost ? 0 : picture.internalFormat),
};

function defineContext(name: string, version: 1 | 2): Interface {
  const defined = defineInterface(name);
  for (const target of [defined, defined.prototype])
    defineConstants(target, version === 2 ? WEBGL2_CONSTANTS : WEBGL1_CONSTANTS);
  for (const methods of [...COMMON, ...(version === 2 ? ADDED : []), uniformMethods(version)])
    defineMethods(defined.prototype, name, methods);
  for (const [attribute, get] of Object.entries(ATTRIBUTES))
    defineAttribute<Receiver>(defined, attribute, ({ client }) => get(client));
  // Web IDL ignores a value that is not in an enumeration, so a program can see that a colour space was not accepted.
  defineAttribute<Receiver>(
    defined,
    'drawingBufferColorSpace',
    () => 'srgb',
    ({ client }, value) => {
      if (`${value}` === 'display-p3') client.warn('drawingBufferColorSpace: the only colour space is srgb');
    },
  );
  defineAttribute<Receiver>(
    defined,
    'unpackColorSpace',
    ({ client }) => client.unpackColorSpace,
    ({ client }, value) => {
      const name = `${value}`;
      if (name === 'srgb' || (name === 'display-p3' && client.host.readsDisplayP3)) client.unpackColorSpace = name;
      else if (name === 'display-p3') client.warn('unpackColorSpace: the only colour space is srgb');
    },
  );
  return defined;
}

export const CONTEXTS = { 1: defineContext('WebGLRenderingContext', 1), 2: defineContext('WebGL2RenderingContext', 2) };
