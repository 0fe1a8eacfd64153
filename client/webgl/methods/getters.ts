// Methods that ask about the context, and about objects other than shaders and programs.
import { enums, GL } from '../../../protocol/webgl/constants.ts';
import { checkEnum, invalidEnum, invalidOperation } from '../../../webgl/errors.ts';
import { hasFeature } from '../../../webgl/extensions.ts';
import { renderbufferFormat } from '../../../webgl/format-support.ts';
import type { Format } from '../../../webgl/formats.ts';
import type { Attachment, Sampler } from '../../../webgl/objects.ts';
import { POINT } from '../../../webgl/objects.ts';
import { boundBuffer, indexedRanges } from '../../../webgl/rules/buffers.ts';
import { capabilityOf } from '../../../webgl/rules/fixed-state.ts';
import { boundFramebuffer, boundRenderbuffer, maxSamplesOf, pointsOf } from '../../../webgl/rules/framebuffers.ts';
import { boundTexture, isLayered, parameterOf } from '../../../webgl/rules/textures.ts';
import { attributeAt } from '../../../webgl/rules/vertex-arrays.ts';
import type { State } from '../../../webgl/state.ts';
import { imageOf, targetsOf } from '../../../webgl/targets.ts';
import type { Client } from '../client.ts';
import { wrapperOf } from '../objects.ts';
import type { Method, Methods } from './method.ts';
import { getParameter } from './parameters.ts';

/** A method that only looks at the state. */
export const getter = (
  signature: string,
  get: (state: State, ...args: never[]) => unknown,
  failure: unknown = null,
): Method => [signature, ({ state }, ...args) => get(state, ...args), failure];

/**
 * Picks the value of a parameter from those that an object has. A parameter that this context does not support has the
 * value undefined.
 */
export function choose(name: number, values: Readonly<Record<number, unknown>>): unknown {
  if (values[name] === undefined) throw invalidEnum('parameter', name);
  return values[name];
}

export const onlyIf = <Value>(condition: unknown, value: Value): Value | undefined => (condition ? value : undefined);

/** The sizes of the six channels, whose constants follow one another. */
const channelSizes = (red: number, format: Format | undefined): Record<number, number> =>
  Object.fromEntries([0, 1, 2, 3, 4, 5].map((channel) => [red + channel, format?.bits[channel] ?? 0]));

const COMPONENT_TYPES = {
  unorm: GL.UNSIGNED_NORMALIZED,
  snorm: GL.SIGNED_NORMALIZED,
  float: GL.FLOAT,
  int: GL.INT,
  uint: GL.UNSIGNED_INT,
};

function attachmentAt(state: State, target: number, point: number): Attachment | undefined {
  const { attachments, name } = boundFramebuffer(state, target);
  if (name === 0) {
    if (state.version === 1) throw invalidOperation('no framebuffer is bound');
    checkEnum('attachment', point, enums('BACK DEPTH STENCIL'));
    return attachments[point === GL.BACK ? 0 : point === GL.DEPTH ? POINT.depth : POINT.stencil];
  }
  const [first, ...others] = pointsOf(state, point).map((at) => attachments[at]);
  if (others.some((other) => other?.owner !== first?.owner))
    throw invalidOperation('the depth and the stencil attachment differ');
  return first;
}

function getAttachmentParameter(state: State, target: number, point: number, name: number): unknown {
  const attachment = attachmentAt(state, target, point);
  const { version, extensions } = state;
  if (!attachment) {
    if (name === GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) return GL.NONE;
    if (version === 1) throw invalidEnum('parameter of an empty attachment', name);
    if (name === GL.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME) return null;
    throw invalidOperation('nothing is attached');
  }
  const { owner, level, face, layer } = attachment;
  const format = imageOf(attachment)?.format;
  const hasTypes = version === 2 || extensions.WEBGL_color_buffer_float || extensions.EXT_color_buffer_half_float;
  if (hasTypes && name === GL.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE && point === GL.DEPTH_STENCIL_ATTACHMENT)
    throw invalidOperation('depth and stencil have different types');
  const isTexture = owner.kind === 'Texture';
  const isStencil = point === GL.STENCIL_ATTACHMENT || point === GL.STENCIL;
  return choose(name, {
    [GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE]: isTexture
      ? GL.TEXTURE
      : owner.name
        ? GL.RENDERBUFFER
        : GL.FRAMEBUFFER_DEFAULT,
    [GL.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME]: owner.resource,
    [GL.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE]: onlyIf(
      hasTypes,
      format ? COMPONENT_TYPES[isStencil ? 'uint' : format.kind] : GL.NONE,
    ),
    [GL.FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING]: onlyIf(
      hasFeature(state, 'EXT_sRGB'),
      format?.isSrgb ? GL.SRGB : GL.LINEAR,
    ),
    ...onlyIf(version === 2, channelSizes(GL.FRAMEBUFFER_ATTACHMENT_RED_SIZE, format)),
    ...onlyIf(isTexture, {
      [GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL]: level,
      [GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE]:
        owner.target === GL.TEXTURE_CUBE_MAP ? GL.TEXTURE_CUBE_MAP_POSITIVE_X + face : 0,
      [GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER]: onlyIf(version === 2, isLayered(owner.target) ? layer : 0),
    }),
  });
}

export const typedValues = (type: number, words: Int32Array) =>
  new (type === GL.FLOAT ? Float32Array : type === GL.INT ? Int32Array : Uint32Array)(words.slice().buffer);

function getVertexAttrib(state: State, index: number, name: number): unknown {
  const attribute = attributeAt(state, index);
  return choose(name, {
    [GL.VERTEX_ATTRIB_ARRAY_BUFFER_BINDING]: wrapperOf(attribute.buffer),
    [GL.VERTEX_ATTRIB_ARRAY_ENABLED]: attribute.isEnabled,
    [GL.VERTEX_ATTRIB_ARRAY_SIZE]: attribute.size,
    [GL.VERTEX_ATTRIB_ARRAY_STRIDE]: attribute.stride,
    [GL.VERTEX_ATTRIB_ARRAY_TYPE]: attribute.type,
    [GL.VERTEX_ATTRIB_ARRAY_NORMALIZED]: attribute.isNormalized,
    [GL.VERTEX_ATTRIB_ARRAY_INTEGER]: onlyIf(state.version === 2, attribute.isInteger),
    [GL.VERTEX_ATTRIB_ARRAY_DIVISOR]: onlyIf(hasFeature(state, 'ANGLE_instanced_arrays'), attribute.divisor),
    [GL.CURRENT_VERTEX_ATTRIB]: typedValues(
      state.constantTypes[index],
      state.constantWords.subarray(4 * index, 4 * index + 4),
    ),
  });
}

const takeError = (client: Client): number => client.takeError();

export const GETTERS: Methods = {
  getError: ['', takeError, 0, takeError],
  isContextLost: ['', () => false, true],
  getContextAttributes: ['', ({ attributes }) => ({ ...attributes, xrCompatible: false }), null],
  getParameter: getter('u', getParameter),
  isEnabled: getter(
    'u',
    (state, capability: number) => {
      if (!capabilityOf(state, capability)) throw invalidEnum('capability', capability);
      return getParameter(state, capability);
    },
    false,
  ),
  checkFramebufferStatus: [
    'u',
    ({ state }, target: number) => targetsOf(state, boundFramebuffer(state, target)).status,
    0,
    () => GL.FRAMEBUFFER_UNSUPPORTED,
  ],
  getBufferParameter: getter('uu', (state, target: number, name: number) => {
    checkEnum('parameter', name, [GL.BUFFER_SIZE, GL.BUFFER_USAGE]);
    return boundBuffer(state, target)[name === GL.BUFFER_SIZE ? 'size' : 'usage'];
  }),
  getFramebufferAttachmentParameter: getter('uuu', getAttachmentParameter),
  getRenderbufferParameter: getter('uu', (state, target: number, name: number) => {
    const {
      width = 0,
      height = 0,
      samples = 0,
      internalFormat = GL.RGBA4,
      format,
    } = boundRenderbuffer(state, target).image ?? {};
    return choose(name, {
      ...channelSizes(GL.RENDERBUFFER_RED_SIZE, format),
      [GL.RENDERBUFFER_WIDTH]: width,
      [GL.RENDERBUFFER_HEIGHT]: height,
      [GL.RENDERBUFFER_INTERNAL_FORMAT]: state.version === 2 ? (format?.id ?? internalFormat) : internalFormat,
      [GL.RENDERBUFFER_SAMPLES]: onlyIf(state.version === 2, samples),
    });
  }),
  getTexParameter: getter('uu', (state, target: number, name: number) => {
    const texture = boundTexture(state, target);
    if (state.version === 2 && name === GL.TEXTURE_IMMUTABLE_FORMAT) return texture.immutableLevels > 0;
    if (state.version === 2 && name === GL.TEXTURE_IMMUTABLE_LEVELS) return texture.immutableLevels;
    return texture[parameterOf(state, texture, name)[0]];
  }),
  getVertexAttrib: getter('uu', getVertexAttrib),
  getVertexAttribOffset: getter(
    'uu',
    (state, index: number, name: number) =>
      choose(name, { [GL.VERTEX_ATTRIB_ARRAY_POINTER]: attributeAt(state, index).offset }),
    0,
  ),
};

const UNIFORM_RANGE = enums('UNIFORM_BUFFER_BINDING UNIFORM_BUFFER_START UNIFORM_BUFFER_SIZE');
const FEEDBACK_RANGE = enums(
  'TRANSFORM_FEEDBACK_BUFFER_BINDING TRANSFORM_FEEDBACK_BUFFER_START TRANSFORM_FEEDBACK_BUFFER_SIZE',
);

export const WEBGL2_GETTERS: Methods = {
  getIndexedParameter: getter('uu', (state, name: number, index: number) => {
    const isUniform = UNIFORM_RANGE.includes(name);
    const names = isUniform ? UNIFORM_RANGE : FEEDBACK_RANGE;
    checkEnum('indexed parameter', name, names);
    const range = indexedRanges(state, isUniform ? GL.UNIFORM_BUFFER : GL.TRANSFORM_FEEDBACK_BUFFER, index)[index];
    return [wrapperOf(range?.buffer), range?.offset ?? 0, range?.size ?? 0][names.indexOf(name)];
  }),
  getInternalformatParameter: getter('uuu', (state, target: number, internalFormat: number, name: number) => {
    checkEnum('target', target, [GL.RENDERBUFFER]);
    const isUnsized = internalFormat === GL.RGB || internalFormat === GL.RGBA;
    const samples = isUnsized ? 0 : maxSamplesOf(renderbufferFormat(state, internalFormat));
    return choose(name, { [GL.SAMPLES]: Int32Array.from(samples ? [samples] : []) });
  }),
  getSamplerParameter: getter(
    'Mu',
    (state, sampler: Sampler, name: number) => sampler[parameterOf(state, sampler, name)[0] as keyof Sampler],
  ),
};
