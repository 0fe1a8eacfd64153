// Texture parameters, environment and objects (sections 3.8, 3.8.4 and 3.8.5).
import { GL } from '../../../../protocol/gl/constants.ts';
import { bytesOf, ELEMENTS, viewAs } from '../../../../protocol/gl/elements.ts';
import { enumName } from '../../../../protocol/gl/names.ts';
import { OutOfMemory } from '../../../base/budget.ts';
import { clamp } from '../../../base/numbers.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { STALE } from '../drawing/stale.ts';
import {
  enumRange,
  invalidOperation,
  invalidValue,
  lookUp,
  requireCount,
  requireEnum,
  requireLength,
} from '../errors.ts';
import { convert } from '../state/conversion.ts';
import { CLAMPED_COLOR, choice, ParameterTable } from '../state/parameters.ts';
import type { Texture } from './objects.ts';

export const BINDINGS = new Map<number, 'TEXTURE_BINDING_1D' | 'TEXTURE_BINDING_2D'>([
  [GL.TEXTURE_1D, 'TEXTURE_BINDING_1D'],
  [GL.TEXTURE_2D, 'TEXTURE_BINDING_2D'],
]);

const WRAP = choice(GL.CLAMP, GL.REPEAT, GL.CLAMP_TO_EDGE);

const TEXTURE = new ParameterTable('texture parameter', {
  TEXTURE_MIN_FILTER: choice(GL.NEAREST, GL.LINEAR, ...enumRange(GL.NEAREST_MIPMAP_NEAREST, 4)),
  TEXTURE_MAG_FILTER: choice(GL.NEAREST, GL.LINEAR),
  TEXTURE_WRAP_S: WRAP,
  TEXTURE_WRAP_T: WRAP,
  TEXTURE_BORDER_COLOR: CLAMPED_COLOR,
  TEXTURE_PRIORITY: { count: 1, isClamped: true, isFraction: true },
});

const ENVIRONMENT = new ParameterTable('parameter of the texture environment', {
  TEXTURE_ENV_MODE: choice(GL.MODULATE, GL.DECAL, GL.BLEND, GL.REPLACE),
  TEXTURE_ENV_COLOR: CLAMPED_COLOR,
});

export function boundTexture({ state, textures }: Context, target: number): Texture {
  const name = state[lookUp('texture target', target, BINDINGS)];
  return (name === 0 ? textures.unnamed.get(target) : textures.named.get(name)) as Texture;
}

function textureNames(n: number, bytes: Uint8Array): ArrayLike<number> & Iterable<number> {
  requireCount('n', n);
  requireLength('the array of names', bytes, 4 * n);
  return viewAs(ELEMENTS.uint, bytes).subarray(0, n);
}

export const textureStateHandlers = {
  texParameter(context, target, pname, params) {
    const texture = boundTexture(context, target);
    const [name, values] = TEXTURE.read(pname, params);
    // Programs often set the same values before each draw, and a change means preparing the texture again.
    if (values.some((value, i) => value !== texture.parameters[name][i]))
      texture.parameters = { ...texture.parameters, [name]: values };
  },

  getTexParameter(context, target, pname, type) {
    const { parameters } = boundTexture(context, target);
    return pname === GL.TEXTURE_RESIDENT ? convert(true, type) : TEXTURE.query(parameters, pname, type);
  },

  texEnv({ state }, target, pname, params) {
    requireEnum('target', target, [GL.TEXTURE_ENV]);
    const [name, values] = ENVIRONMENT.read(pname, params);
    state.texEnv = { ...state.texEnv, [name]: values };
  },

  getTexEnv({ state }, target, pname, type) {
    requireEnum('target', target, [GL.TEXTURE_ENV]);
    return ENVIRONMENT.query(state.texEnv, pname, type);
  },

  *genTextures(context, n) {
    requireCount('n', n);
    context.answers.reserve(4 * n);
    const first = n > 0 ? context.textures.names.take(n) : 1;
    if (first === 0) throw new OutOfMemory(`there are not ${n} free names in a row`);
    const names = new Uint32Array(n);
    for (let i = 0; i < n; i++) {
      names[i] = first + i;
      if (i % 0x10000 === 0) yield;
    }
    return bytesOf(names);
  },

  bindTexture({ state, textures, derived }, target, name) {
    const binding = lookUp('texture target', target, BINDINGS);
    if (state[binding] === name) return;
    const texture = name === 0 ? undefined : (textures.named.get(name) ?? textures.create(name, target));
    if (texture && texture.target !== target)
      throw invalidOperation(`texture ${name} is a ${enumName(texture.target)}`);
    state[binding] = name;
    derived.stale |= STALE.fragment;
  },

  prioritizeTextures({ textures }, n, bytes, priorities) {
    const names = textureNames(n, bytes);
    requireLength('the array of priorities', priorities, 4 * n);
    const values = viewAs(ELEMENTS.float, priorities);
    for (let i = 0; i < n; i++) {
      const texture = textures.named.get(names[i]);
      if (texture) texture.parameters = { ...texture.parameters, TEXTURE_PRIORITY: [clamp(values[i])] };
    }
  },

  /** Every texture is always resident. */
  areTexturesResident(context, n, bytes) {
    const names = textureNames(n, bytes);
    for (const name of names) if (!context.textures.named.has(name)) throw invalidValue(`${name} is not a texture`);
    context.answers.reserve(8 * n);
    return Array<boolean>(n).fill(true);
  },

  isTexture: ({ textures }, name) => textures.named.has(name),
} satisfies Handlers;

/**
 * Deleting is kept apart from the other handlers, because waiting vertices may use the texture and must be drawn first.
 */
export const textureDeletionHandlers = {
  *deleteTextures({ state, textures }, n, bytes) {
    for (const name of textureNames(n, bytes)) {
      for (const binding of BINDINGS.values()) if (state[binding] === name) state[binding] = 0;
      yield* textures.named.get(name)?.access() ?? [];
      textures.delete(name);
      yield;
    }
  },
} satisfies Handlers;
