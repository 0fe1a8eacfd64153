// The WebGL objects that a program holds. Each stands for one object of the context's state.
import type { ActiveUniform } from '../../glsl/index.ts';
import type { GlObject, Link } from '../../webgl/objects.ts';
import type { State } from '../../webgl/state.ts';
import type { Inner, Interface } from './interfaces.ts';
import { defineAttribute, defineInterface, instantiate } from './interfaces.ts';

/** Fences exist only in the client. */
export interface Sync {
  readonly kind: 'Sync';
  isDeleted: boolean;
  isSignaled: boolean;
}

/** `state` tells which context made the object, and whether that has been lost since. */
export interface Handle extends Inner {
  readonly state: State | undefined;
  readonly object: GlObject | Sync;
}

export interface Location extends Inner {
  readonly link: Link;
  readonly uniform: ActiveUniform;
  readonly word: number;
}

function defineRecord(name: string, ...fields: string[]): Interface {
  const defined = defineInterface(name);
  for (const field of fields) defineAttribute(defined, field, (inner) => (inner as never)[field]);
  return defined;
}

export const WEBGL_OBJECT = defineInterface('WebGLObject');

const defineObject = (name: string): Interface => defineInterface(`WebGL${name}`, WEBGL_OBJECT);

export const INTERFACES = {
  Buffer: defineObject('Buffer'),
  Framebuffer: defineObject('Framebuffer'),
  Program: defineObject('Program'),
  Query: defineObject('Query'),
  Renderbuffer: defineObject('Renderbuffer'),
  Sampler: defineObject('Sampler'),
  Shader: defineObject('Shader'),
  Sync: defineObject('Sync'),
  Texture: defineObject('Texture'),
  TransformFeedback: defineObject('TransformFeedback'),
  VertexArray: defineObject('VertexArrayObject'),
  VertexArrayOES: defineObject('VertexArrayObjectOES'),
  UniformLocation: defineInterface('WebGLUniformLocation'),
  ActiveInfo: defineRecord('WebGLActiveInfo', 'name', 'size', 'type'),
  ShaderPrecisionFormat: defineRecord('WebGLShaderPrecisionFormat', 'rangeMin', 'rangeMax', 'precision'),
};

export const instanceOf = <Kept extends { readonly kind: keyof typeof INTERFACES }>(inner: Kept): object =>
  instantiate(INTERFACES[inner.kind], inner);

/** Returns the object by which the program knows one of the state's objects. For a default object that is null. */
export const wrapperOf = (object: GlObject | null | undefined): unknown => object?.resource ?? null;
