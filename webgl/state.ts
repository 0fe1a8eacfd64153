// The state of a context. The client and the server each have a copy, and run the same rules to keep the two alike.
import { enums, GL } from '../protocol/webgl/constants.ts';
import type { Backend } from './backend.ts';
import type { ExtensionName } from './extensions.ts';
import { LIMITS } from './limits.ts';
import type {
  Buffer,
  BufferRange,
  Framebuffer,
  GlObject,
  Program,
  Query,
  Renderbuffer,
  Sampler,
  Texture,
  TransformFeedback,
  VertexArray,
} from './objects.ts';
import { newObject } from './objects.ts';
import type { PixelStore } from './pixel-layout.ts';

/** What has changed, by the part of a draw that depends on it. */
export const DIRTY = {
  /** The viewport, depth range, scissor, culling, front face, polygon offset or rasteriser discard. */
  raster: 1,
  /** Blending, masks, the depth and stencil tests, sample coverage or the active occlusion query. */
  output: 2,
  /** The draw framebuffer, or any framebuffer's attachments, their images or its draw buffers. */
  framebuffer: 4,
  /** The program in use, or its link. Setting this also sets `textures`, `vertices`, `uniforms` and `blocks`. */
  program: 8,
  /** A texture or sampler binding, any texture's or sampler's version, or the value of a sampler uniform. */
  textures: 16,
  /** The vertex array in use, its attributes or indices, a constant attribute, or any buffer's storage. */
  vertices: 32,
  /** The values of the default block of the program in use. */
  uniforms: 64,
  /** Uniform buffer and transform feedback bindings, block bindings, or any buffer's storage. */
  blocks: 128,
  /**
   * A setting that draws do not depend on. Only the client looks at this bit, so that it need not send a command that
   * changes nothing.
   */
  other: 256,
  all: 511,
} as const;

export const TEXTURE_TARGETS = enums('TEXTURE_2D TEXTURE_CUBE_MAP TEXTURE_3D TEXTURE_2D_ARRAY');

export interface TextureUnit {
  /** The bound textures, in the order of TEXTURE_TARGETS. */
  readonly textures: (Texture | null)[];
  sampler: Sampler | null;
}

export interface StencilFace {
  func: number;
  /** The reference as the program gave it. It is clamped to the buffer's range where it is used. */
  ref: number;
  valueMask: number;
  writeMask: number;
  fail: number;
  depthFail: number;
  pass: number;
}

export interface ContextAttributes {
  readonly alpha: boolean;
  readonly depth: boolean;
  readonly stencil: boolean;
  readonly antialias: boolean;
  readonly premultipliedAlpha: boolean;
}

/** Objects by name, as in a Map. */
export interface ObjectTable {
  has(name: number): boolean;
  get(name: number): GlObject | undefined;
  set(name: number, object: GlObject): void;
  delete(name: number): boolean;
  values(): Iterable<GlObject>;
}

const stencilFace = (): StencilFace => ({
  func: GL.ALWAYS,
  ref: 0,
  valueMask: 0xffffffff,
  writeMask: 0xffffffff,
  fail: GL.KEEP,
  depthFail: GL.KEEP,
  pass: GL.KEEP,
});

const pixelStore = (): PixelStore => ({
  alignment: 4,
  rowLength: 0,
  imageHeight: 0,
  skipPixels: 0,
  skipRows: 0,
  skipImages: 0,
});

/** Its fields are plain data and objects, apart from `backend`. Numbers that name a mode are WebGL's constants. */
export class State {
  /** The version is 0 until the command `initialize` has run. */
  version: 0 | 1 | 2 = 0;
  attributes: ContextAttributes = {
    alpha: true,
    depth: true,
    stencil: false,
    antialias: false,
    premultipliedAlpha: true,
  };
  /** The extensions that have been enabled. */
  extensions: Partial<Record<ExtensionName, true>> = {};
  /** Every object that has a name and has not been released. */
  objects: ObjectTable = new Map<number, GlObject>();

  /** DIRTY bits that the rules set, and that the backend or the client clears. */
  dirty: number = DIRTY.all;
  /** The same bits, cleared when a draw has passed its checks. */
  unchecked: number = DIRTY.all;
  /** Grows whenever any image or attachment is replaced, or anything else that completeness depends on. */
  imageVersion = 0;

  isEnabled = {
    blend: false,
    cullFace: false,
    depthTest: false,
    dither: true,
    polygonOffset: false,
    alphaToCoverage: false,
    sampleCoverage: false,
    scissorTest: false,
    stencilTest: false,
    rasterizerDiscard: false,
  };
  /** x, y, width and height. */
  viewport = [0, 0, 0, 0];
  scissor = [0, 0, 0, 0];
  depthRange = [0, 1];
  cullFace = GL.BACK;
  frontFace = GL.CCW;
  lineWidth = 1;
  polygonOffset = { factor: 0, units: 0 };
  sampleCoverage = { value: 1, isInverted: false };
  blend = {
    colorEquation: GL.FUNC_ADD,
    alphaEquation: GL.FUNC_ADD,
    colorSource: GL.ONE,
    colorDestination: GL.ZERO,
    alphaSource: GL.ONE,
    alphaDestination: GL.ZERO,
  };
  blendColor = [0, 0, 0, 0];
  /** The mask has a bit for each channel, starting with red. */
  colorMask = 15;
  depthMask = true;
  depthFunc = GL.LESS;
  stencilFront = stencilFace();
  stencilBack = stencilFace();
  clearColor = [0, 0, 0, 0];
  clearDepth = 1;
  clearStencil = 0;
  mipmapHint = GL.DONT_CARE;
  derivativeHint = GL.DONT_CARE;
  pack = pixelStore();
  unpack = { ...pixelStore(), flipsY: false, premultiplies: false, colorConversion: GL.BROWSER_DEFAULT_WEBGL };

  /** The index buffer belongs to the vertex array. */
  buffers: Record<'array' | 'copyRead' | 'copyWrite' | 'pack' | 'unpack' | 'feedback' | 'uniform', Buffer | null> = {
    array: null,
    copyRead: null,
    copyWrite: null,
    pack: null,
    unpack: null,
    feedback: null,
    uniform: null,
  };
  uniformRanges: (BufferRange | undefined)[] = [];
  defaultVertexArray = newObject('VertexArray', 0);
  vertexArray: VertexArray = this.defaultVertexArray;
  /** The four words that each attribute has while its array is disabled, and their type: FLOAT, INT or UNSIGNED_INT. */
  constantWords = new Int32Array(Float32Array.from({ length: LIMITS.attributes * 4 }, (_, i) => +(i % 4 === 3)).buffer);
  constantTypes: number[] = Array(LIMITS.attributes).fill(GL.FLOAT);
  program: Program | null = null;
  activeUnit = 0;
  units: TextureUnit[] = Array.from({ length: LIMITS.textureUnits }, () => ({
    textures: [null, null, null, null],
    sampler: null,
  }));
  renderbuffer: Renderbuffer | null = null;
  /**
   * The drawing buffer's attachments are renderbuffers like any other. With `antialias` they are multisampled, but
   * unlike others they may still be read.
   */
  drawingBuffer = newObject('Framebuffer', 0);
  drawFramebuffer: Framebuffer = this.drawingBuffer;
  readFramebuffer: Framebuffer = this.drawingBuffer;
  defaultFeedback = newObject('TransformFeedback', 0);
  feedback: TransformFeedback = this.defaultFeedback;
  queries: Record<'occlusion' | 'feedback', Query | null> = { occlusion: null, feedback: null };

  /** `maxSide` limits 2D textures, cube maps and renderbuffers. The client has no backend. */
  constructor(
    readonly maxSide: number,
    readonly backend?: Backend,
  ) {}

  touch(bits: number): void {
    this.dirty |= bits;
    this.unchecked |= bits;
  }

  touchImages(): void {
    this.imageVersion++;
    this.touch(DIRTY.framebuffer | DIRTY.textures);
  }
}
