// WebGL's objects as plain data. They refer to one another directly, and each has a number that is unique in its
// context.
import type { ActiveUniform, CompiledShader, LinkedProgram } from '../glsl/index.ts';
import { GL } from '../protocol/webgl/constants.ts';
import type { Format } from './formats.ts';
import { LIMITS } from './limits.ts';

interface Named<Kind> {
  readonly kind: Kind;
  /** It is 0 for the default objects and for the parts of the drawing buffer. */
  readonly name: number;
  isDeleted: boolean;
  /**
   * How many other objects hold this one. A program also counts as held while it is in use. A deleted object lives on
   * until nothing holds it.
   */
  holders: number;
  /** The target that it was first bound to, or 0. */
  target: number;
  /** Whatever the side that runs the rules keeps for the object. The rules never look at it. */
  resource: unknown;
}

export interface Buffer extends Named<'Buffer'> {
  size: number;
  usage: number;
  /** How many active transform feedback objects use this buffer, whether or not they are bound. */
  recorders: number;
}

/** A renderbuffer's pixels, or one level of one face of a texture. It is replaced, and never changed. */
export interface Image {
  readonly format: Format;
  /** The internal format and the type as the program gave them. The type is 0 unless the format is unsized. */
  readonly internalFormat: number;
  readonly type: number;
  /** Any of them may be 0. */
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  /** The number of samples is 0 or LIMITS.samples. */
  readonly samples: number;
  readonly level: number;
  /** From 0 to 5 in a cube map, in the order +x, -x, +y, -y, +z, -z. */
  readonly face: number;
}

/** All the fields but the last three hold GL constants. */
export interface SamplerParameters {
  minFilter: number;
  magFilter: number;
  wrapS: number;
  wrapT: number;
  wrapR: number;
  compareMode: number;
  compareFunc: number;
  minLod: number;
  maxLod: number;
  maxAnisotropy: number;
}

export interface Sampler extends Named<'Sampler'>, SamplerParameters {
  /** Grows with every change. */
  version: number;
}

export interface Texture extends Named<'Texture'>, SamplerParameters {
  /** The images, at the positions that `imageIndex` gives. */
  readonly images: (Image | undefined)[];
  baseLevel: number;
  maxLevel: number;
  /** How many levels texStorage gave it, or 0. */
  immutableLevels: number;
  /** Grows when a parameter changes or an image is replaced, but not when pixels are written. */
  version: number;
}

export const imageIndex = (level: number, face: number): number => level * 6 + face;

export interface Renderbuffer extends Named<'Renderbuffer'> {
  image: Image | undefined;
}

export interface Attachment {
  readonly owner: Texture | Renderbuffer;
  readonly level: number;
  readonly face: number;
  /** The layer of a 3D or array texture. */
  readonly layer: number;
}

/**
 * The positions of the attachment points after the colour ones. Only WebGL 1 has a point for both depth and stencil.
 */
export const POINT = {
  depth: LIMITS.drawBuffers,
  stencil: LIMITS.drawBuffers + 1,
  depthStencil: LIMITS.drawBuffers + 2,
} as const;

export interface Framebuffer extends Named<'Framebuffer'> {
  readonly attachments: (Attachment | undefined)[];
  /** A bit for each colour attachment that is drawn to. Draw buffer `i` can only go to attachment `i`. */
  drawBuffers: number;
  /** The index of a colour attachment, or -1. */
  readBuffer: number;
}

export interface Shader extends Named<'Shader'> {
  source: string;
  log: string;
  /** The result of the last compilation, if it succeeded. */
  compiled: Compilation | undefined;
}

export interface Compilation {
  readonly source: string;
  /** The WebGL extensions that were enabled then. */
  readonly extensions: readonly string[];
  readonly shader: CompiledShader;
}

/** What a program will be linked with, besides its shaders. It is replaced, and never changed. */
export interface LinkSettings {
  readonly attributeNames: readonly string[];
  readonly attributeLocations: readonly number[];
  readonly feedbackVaryings: readonly string[];
  readonly feedbackMode: number;
}

/** The result of a successful link. */
export interface Link {
  readonly vertex: Compilation;
  readonly fragment: Compilation;
  readonly settings: LinkSettings;
  readonly program: LinkedProgram;
  /** For each element of the default block, its uniform, at the position of the element's first word. */
  readonly uniformAt: readonly (ActiveUniform | undefined)[];
  /** The default block. A `bool` is 0 or 1. */
  readonly values: Int32Array;
  /** The binding point of each uniform block. */
  readonly blockBindings: number[];
}

export interface Program extends Named<'Program'> {
  vertex: Shader | null;
  fragment: Shader | null;
  settings: LinkSettings;
  log: string;
  isValidated: boolean;
  link: Link | undefined;
}

export interface VertexAttribute {
  isEnabled: boolean;
  buffer: Buffer | null;
  size: number;
  type: number;
  isNormalized: boolean;
  isInteger: boolean;
  /** The stride as the program gave it. */
  stride: number;
  /** The size of one element in bytes, which is also the stride if the program gave 0. */
  elementBytes: number;
  offset: number;
  divisor: number;
}

export interface VertexArray extends Named<'VertexArray'> {
  readonly attributes: readonly VertexAttribute[];
  indices: Buffer | null;
  /** Grows with every change of the attributes. */
  version: number;
}

/** A size of 0 stands for the whole buffer. */
export interface BufferRange {
  readonly buffer: Buffer;
  readonly offset: number;
  readonly size: number;
}

export interface TransformFeedback extends Named<'TransformFeedback'> {
  readonly ranges: (BufferRange | undefined)[];
  /** The program is set while the object is active. */
  program: Program | null;
  isPaused: boolean;
  mode: number;
  /** How many vertices have been written since transform feedback began. */
  vertices: number;
}

export interface Query extends Named<'Query'> {
  /** What transform feedback has written since the query began. */
  primitives: number;
}

export type GlObject =
  Buffer | Framebuffer | Program | Query | Renderbuffer | Sampler | Shader | Texture | TransformFeedback | VertexArray;

export type Kind = GlObject['kind'];
export type ObjectOf<K extends Kind> = Extract<GlObject, { kind: K }>;

const samplerParameters = (): SamplerParameters & { version: number } => ({
  minFilter: GL.NEAREST_MIPMAP_LINEAR,
  magFilter: GL.LINEAR,
  wrapS: GL.REPEAT,
  wrapT: GL.REPEAT,
  wrapR: GL.REPEAT,
  compareMode: GL.NONE,
  compareFunc: GL.LEQUAL,
  minLod: -1000,
  maxLod: 1000,
  maxAnisotropy: 1,
  version: 0,
});

const vertexAttribute = (): VertexAttribute => ({
  isEnabled: false,
  buffer: null,
  size: 4,
  type: GL.FLOAT,
  isNormalized: false,
  isInteger: false,
  stride: 0,
  elementBytes: 16,
  offset: 0,
  divisor: 0,
});

const INITIAL: { [K in Kind]: () => Omit<ObjectOf<K>, keyof Named<K>> } = {
  Buffer: () => ({ size: 0, usage: GL.STATIC_DRAW, recorders: 0 }),
  Framebuffer: () => ({ attachments: [], drawBuffers: 1, readBuffer: 0 }),
  Program: () => ({
    vertex: null,
    fragment: null,
    settings: {
      attributeNames: [],
      attributeLocations: [],
      feedbackVaryings: [],
      feedbackMode: GL.INTERLEAVED_ATTRIBS,
    },
    log: '',
    isValidated: false,
    link: undefined,
  }),
  Query: () => ({ primitives: 0 }),
  Renderbuffer: () => ({ image: undefined }),
  Sampler: samplerParameters,
  Shader: () => ({ source: '', log: '', compiled: undefined }),
  Texture: () => ({ ...samplerParameters(), images: [], baseLevel: 0, maxLevel: 1000, immutableLevels: 0 }),
  TransformFeedback: () => ({ ranges: [], program: null, isPaused: false, mode: 0, vertices: 0 }),
  VertexArray: () => ({
    attributes: Array.from({ length: LIMITS.attributes }, vertexAttribute),
    indices: null,
    version: 0,
  }),
};

/** A shader's target is its type. */
export const newObject = <K extends Kind>(kind: K, name: number, target = 0): ObjectOf<K> =>
  ({
    kind,
    name,
    isDeleted: false,
    holders: 0,
    target,
    resource: undefined,
    ...INITIAL[kind](),
  }) as unknown as ObjectOf<K>;
