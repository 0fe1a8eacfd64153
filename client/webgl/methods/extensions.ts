// The extension objects. Most of their constants and methods are WebGL 2's with a suffix.
import { COMMANDS } from '../../../protocol/webgl/commands.ts';
import { enums } from '../../../protocol/webgl/constants.ts';
import { checkNotNegative, invalidOperation } from '../../../webgl/errors.ts';
import type { ExtensionName } from '../../../webgl/extensions.ts';
import { extensionsOf } from '../../../webgl/extensions.ts';
import { extensionOfCompressed } from '../../../webgl/format-support.ts';
import { FORMATS } from '../../../webgl/formats.ts';
import type { Client } from '../client.ts';
import type { Interface } from '../interfaces.ts';
import { defineConstants, defineInterface, instantiate } from '../interfaces.ts';
import type { Method, Methods, Receiver } from './method.ts';
import { defineMethods } from './method.ts';
import { WEBGL2_OBJECT_METHODS } from './objects.ts';
import { WEBGL2_STATE_METHODS } from './state.ts';

const COMPONENT_TYPES = 'FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE UNSIGNED_NORMALIZED';
const numbered = (name: string): string => Array.from({ length: 16 }, (_, i) => name + i).join(' ');

/**
 * For each extension, its suffix and the names that get that suffix. A name that already has it is a constant that only
 * the extension has.
 */
const MEMBERS: Partial<Record<ExtensionName, [suffix: string, constants: string, methods?: string]>> = {
  ANGLE_instanced_arrays: ['ANGLE', 'VERTEX_ATTRIB_ARRAY_DIVISOR', 'vertexAttribDivisor'],
  EXT_blend_minmax: ['EXT', 'MIN MAX'],
  EXT_color_buffer_half_float: ['EXT', `RGBA16F RGB16F ${COMPONENT_TYPES}`],
  EXT_sRGB: ['EXT', 'SRGB SRGB_ALPHA_EXT SRGB8_ALPHA8 FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING'],
  EXT_texture_filter_anisotropic: ['EXT', 'TEXTURE_MAX_ANISOTROPY_EXT MAX_TEXTURE_MAX_ANISOTROPY_EXT'],
  OES_standard_derivatives: ['OES', 'FRAGMENT_SHADER_DERIVATIVE_HINT'],
  OES_texture_half_float: ['OES', 'HALF_FLOAT_OES'],
  OES_vertex_array_object: [
    'OES',
    'VERTEX_ARRAY_BINDING',
    'createVertexArray deleteVertexArray isVertexArray bindVertexArray',
  ],
  WEBGL_color_buffer_float: ['EXT', `RGBA32F ${COMPONENT_TYPES}`],
  WEBGL_debug_renderer_info: ['WEBGL', 'UNMASKED_VENDOR_WEBGL UNMASKED_RENDERER_WEBGL'],
  WEBGL_depth_texture: ['WEBGL', 'UNSIGNED_INT_24_8'],
  WEBGL_draw_buffers: [
    'WEBGL',
    `${numbered('COLOR_ATTACHMENT')} ${numbered('DRAW_BUFFER')} MAX_COLOR_ATTACHMENTS MAX_DRAW_BUFFERS`,
    'drawBuffers',
  ],
};

/**
 * `lists` has the array and the offset for each of these in turn: the first vertices or byte offsets, the counts, and
 * perhaps the instance counts.
 */
function multiDraw(client: Client, mode: number, type: number, count: number, ...lists: unknown[]): void {
  checkNotNegative('the number of draws', count);
  const parts = [0, 1, 2].map((part) => lists.slice(2 * part, 2 * part + 2) as [ArrayLike<number>?, number?]);
  if (parts.some(([list, offset = 0]) => list && (offset < 0 || offset + count > list.length)))
    throw invalidOperation('a list is too short for the number of draws');
  const draws = new Int32Array(3 * count).fill(1);
  for (const [part, [list, offset = 0]] of parts.entries())
    for (let i = 0; list && i < count; i++) draws[3 * i + part] = list[offset + i];
  client.draw(COMMANDS.multiDraw, [mode, type, draws]);
}

function multiDrawArrays(client: Client, mode: number, ...lists: unknown[]): void {
  multiDraw(client, mode, -1, lists.pop() as number, ...lists);
}

function multiDrawElements(client: Client, mode: number, ...args: unknown[]): void {
  const [counts, countsOffset, type, offsets, offsetsOffset, ...rest] = args;
  const indexType = Math.min(type as number, 2 ** 31 - 1);
  multiDraw(client, mode, indexType, rest.pop() as number, offsets, offsetsOffset, counts, countsOffset, ...rest);
}

/** Unlike WebGL 2, ANGLE_instanced_arrays needs an attribute that advances with the vertices. */
const instancedDraw = ([signature, draw]: Method): Method => [
  signature,
  (client, ...args) => {
    const { program, vertexArray } = client.state;
    const isPerInstance = program?.link?.program.attributes.every(
      ({ location }) => vertexArray.attributes[location]?.divisor,
    );
    if (isPerInstance) throw invalidOperation('no attribute of the program has a divisor of 0');
    draw(client, ...args);
  },
];

const restoreContext = (client: Client): void => client.requestRestore();

const OWN_METHODS: Partial<Record<ExtensionName, Methods>> = {
  ANGLE_instanced_arrays: {
    drawArraysInstancedANGLE: instancedDraw(WEBGL2_STATE_METHODS.drawArraysInstanced),
    drawElementsInstancedANGLE: instancedDraw(WEBGL2_STATE_METHODS.drawElementsInstanced),
  },
  WEBGL_lose_context: {
    loseContext: [
      '',
      (client) => client.lose('the program called loseContext'),
      undefined,
      () => {
        throw invalidOperation('the context is lost already');
      },
    ],
    restoreContext: ['', restoreContext, undefined, restoreContext],
  },
  WEBGL_multi_draw: {
    multiDrawArraysWEBGL: ['ulplpi', multiDrawArrays],
    multiDrawArraysInstancedWEBGL: ['ulplplpi', multiDrawArrays],
    multiDrawElementsWEBGL: ['ulpulpi', multiDrawElements],
    multiDrawElementsInstancedWEBGL: ['ulpulplpi', multiDrawElements],
  },
};

function defineExtension(name: ExtensionName): Interface {
  const defined = defineInterface(name);
  const { prototype } = defined;
  const [suffix = '', constants, methods] = MEMBERS[name] ?? [];
  for (const constant of constants?.split(' ') ?? [])
    defineConstants(prototype, {
      [constant.endsWith(suffix) ? constant : `${constant}_${suffix}`]: enums(constant)[0],
    });
  for (const format of Object.values(FORMATS))
    if (format.blockBytes && extensionOfCompressed(format) === name)
      defineConstants(prototype, { [format.name]: format.id });
  const borrowed = methods
    ?.split(' ')
    .map((method): [string, Method] => [
      method + suffix,
      WEBGL2_STATE_METHODS[method] ?? WEBGL2_OBJECT_METHODS[method],
    ]);
  defineMethods(prototype, name, { ...OWN_METHODS[name], ...Object.fromEntries(borrowed ?? []) });
  return defined;
}

const interfaces: Partial<Record<ExtensionName, Interface>> = {};

function getExtension(client: Client, wanted: string): object | null {
  const kind = extensionsOf(client.version).find((name) => name.toLowerCase() === wanted.toLowerCase());
  if (!kind) return null;
  let extension = client.extensions.get(kind);
  if (!extension) {
    client.run(COMMANDS.enableExtension, [kind]);
    interfaces[kind] ??= defineExtension(kind);
    // WEBGL_lose_context is the only extension object that still works after the context has been lost.
    const state = kind === 'WEBGL_lose_context' ? undefined : client.state;
    extension = instantiate<Receiver>(interfaces[kind], { kind, client, state });
    client.extensions.set(kind, extension);
  }
  return extension;
}

export const EXTENSION_METHODS: Methods = {
  getExtension: ['s', getExtension, null],
  getSupportedExtensions: ['', ({ version }) => extensionsOf(version), null],
};
