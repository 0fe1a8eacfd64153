// The description of a draw. All of it is plain data that is replaced and never changed, so the device can recognise by
// identity what it has seen before. A feature that is turned off is undefined.
import type { SamplerDimension } from '../../glsl/types.ts';
import type { Box, Point, Region } from '../base/box.ts';
import type { ColorWrite, Image, OcclusionQuery, Surface, VertexBuffer } from './device.ts';
import type { FragmentStage, VertexStage } from './stages.ts';

export type Vector = readonly number[];
export type PrimitiveKind = 'point' | 'line' | 'triangle';

export interface DrawState<Uniforms = unknown> {
  readonly vertex: VertexStage<Uniforms>;
  readonly raster: RasterState;
  readonly fragment: FragmentStage;
  readonly output: OutputState;
}

// Geometry

export type Topology =
  | 'points'
  | 'lines'
  | 'line-loop'
  | 'line-strip'
  | 'triangles'
  | 'triangle-strip'
  | 'triangle-fan'
  | 'quads'
  | 'quad-strip'
  | 'polygon';

export type ComponentType =
  | 'int8'
  | 'uint8'
  | 'int16'
  | 'uint16'
  | 'int32'
  | 'uint32'
  | 'float16'
  | 'float32'
  | 'float64'
  | 'int2-10-10-10'
  | 'uint2-10-10-10';

export interface VertexFormat {
  readonly type: ComponentType;
  /** How many components are stored. The others are those of (0, 0, 0, 1). */
  readonly size: number;
  /**
   * How an integer component is converted: to a float of the same value, to a fraction, or not at all. For a fraction,
   * a signed integer is divided by its highest value. With `'whole-range'`, its values are instead spread evenly from
   * -1 to 1, so that none is exactly 0.
   */
  readonly scaling: 'none' | 'normalized' | 'whole-range' | 'integer';
}

/** Where one attribute of every vertex lies. A stride of 0 gives all of them the same value. */
export interface Attribute {
  readonly buffer: VertexBuffer;
  readonly offset: number;
  readonly stride: number;
  readonly format: VertexFormat;
  /** If this is not 0, the attribute's element is the instance's number divided by it. */
  readonly divisor?: number;
}

/** Consecutive vertices that form primitives of one topology. One strip or polygon may be spread over several draws. */
export interface VertexRange {
  readonly topology: Topology;
  /** How many of the range's vertices were in earlier draws. */
  readonly before: number;
  readonly count: number;
  /** False if the next draw continues the range. */
  readonly isLast: boolean;
}

/** The uniforms of a draw's vertices up to `end`, so that a new matrix or material needs no new draw. */
export interface UniformRun<Uniforms> {
  readonly end: number;
  readonly uniforms: Uniforms;
}

/** What a range that is spread over several draws carries from one draw to the next. The device fills it in. */
export interface Carry {
  /** The words of its first and its last three shaded vertices, by field. */
  vertices: Record<string, number[]>[];
  stippleCounter: number;
}

export type Indices = Uint8Array | Uint16Array | Uint32Array;

export interface Geometry<Uniforms> {
  /**
   * The attributes by location. Every one that the vertex stage reads must be there. An element past a buffer's end
   * reads the last element.
   */
  readonly attributes: readonly (Attribute | undefined)[];
  /** The first vertex's element in the attributes, or its position among the indices. */
  readonly first: number;
  /** A draw with indices must have exactly one uniform run. */
  readonly indices?: Indices;
  /** The ranges cover the vertices one after another. */
  readonly ranges: readonly VertexRange[];
  readonly runs: readonly UniformRun<Uniforms>[];
  readonly carry?: Carry;
  /** How many times all of it is drawn. The default is 1. */
  readonly instances?: number;
  /** Whether the highest value of the indices' type ends a primitive. There is then one range. */
  readonly restarts?: boolean;
  /**
   * For each transform feedback buffer, where to write the varyings of each primitive's vertices. The buffers must have
   * room for them.
   */
  readonly feedback?: readonly { readonly buffer: VertexBuffer; readonly offset: number }[];
}

// Rasterisation

export type PolygonMode = 'fill' | 'line' | 'point' | 'cull';

export interface PolygonOffset {
  readonly factor: number;
  readonly units: number;
  readonly modes: readonly PolygonMode[];
}

export interface RasterState {
  readonly viewport: Box;
  readonly depthRange: Vector;
  /** The pixels that may be written. */
  readonly region: Region;
  /** The planes are in eye coordinates. */
  readonly clipPlanes: readonly Vector[];
  readonly isFrontCounterClockwise: boolean;
  readonly frontMode: PolygonMode;
  readonly backMode: PolygonMode;
  readonly polygonOffset?: PolygonOffset;
  /**
   * These two are in pixels, and are whole numbers unless the primitive is antialiased. A vertex shader gives each
   * point its own size instead.
   */
  readonly pointSize: number;
  readonly lineWidth: number;
  /** The kinds of primitive whose fragments get the share of their pixel that they cover. */
  readonly antialiased: readonly PrimitiveKind[];
  readonly lineStipple?: { readonly pattern: number; readonly repeat: number };
  /** 32 rows with a bit for each of 32 columns, and where the pattern starts. */
  readonly polygonStipple?: { readonly rows: readonly number[]; readonly origin: Point };
  /** Drops every primitive before it is rasterised. */
  readonly discards?: boolean;
  /** If this is set, it gets the primitives after clipping, and the rasteriser does not. */
  readonly capture?: (primitive: CapturedPrimitive) => void;
}

export interface ShadedVertex {
  /** The target's x and y, the depth from 0 to 1, and clip w. */
  readonly position: Vector;
  readonly varyings: Readonly<Record<string, Vector>>;
}

/** A point, a line, or a triangle that clipping may have made a convex polygon. */
export interface CapturedPrimitive {
  readonly kind: PrimitiveKind;
  readonly vertices: readonly ShadedVertex[];
  /** The varyings of the vertex that gives a flat-shaded primitive its colour. */
  readonly provoking: ShadedVertex['varyings'];
  readonly isBack: boolean;
  readonly resetsStipple: boolean;
}

/** Fragments that are given one by one, row by row from the lowest. The box lies within one of `tilePieces`. */
export interface PixelRectangle {
  readonly box: Box;
  /** Supplies the values that the fragments do not have themselves. Its x and y are ignored. */
  readonly vertex: ShadedVertex;
  readonly content:
    | { readonly kind: 'mask' /** Zero where there is no fragment. */; readonly values: Uint8Array }
    | { readonly kind: 'colors' /** The bytes of RGBA. */; readonly values: Int32Array }
    | { readonly kind: 'indices' | 'depths'; readonly values: Float64Array };
}

// Textures

export type Filter = 'nearest' | 'linear';
/** With `'border'` a coordinate is clamped to the image's edge, where a linear filter reaches into its Border. */
export type Wrap = 'repeat' | 'mirrored-repeat' | 'clamp-to-edge' | 'border';

/**
 * Gives the stored word of a texel just outside an image. Its x ranges from -1 to the width, and its y from -1 to the
 * height.
 */
export type Border = (x: number, y: number) => number;

export interface SamplerState {
  readonly minFilter: Filter;
  readonly magFilter: Filter;
  readonly mipFilter: Filter | 'none';
  readonly wrapS: Wrap;
  readonly wrapT: Wrap;
}

/** What only a shader's sampler has. */
export interface ShaderSamplerState extends SamplerState {
  readonly wrapR: Wrap;
  readonly minLod: number;
  readonly maxLod: number;
  readonly maxAnisotropy: number;
  /** The comparison of a shadow sampler. */
  readonly compare: Comparison | undefined;
}

/** A texture as a shader samples it. The layers of a cube's image are its faces +x, -x, +y, -y, +z and -z. */
export interface ShaderTexture {
  readonly dimension: SamplerDimension;
  /**
   * The levels from the base to the last that may be used. They are all here even if the sampler uses no mipmaps, since
   * texelFetch can reach them. An incomplete texture has none, and reads as (0, 0, 0, 1).
   */
  readonly levels: readonly Image[];
  readonly sampler: ShaderSamplerState;
  /** Whether depth reads as (d, d, d, 1), as in WebGL 1, instead of (d, 0, 0, 1). */
  readonly isDepthLuminance: boolean;
}

/** What a program's shaders read besides their textures. Make a new one whenever any of its values has changed. */
export interface ShaderUniforms {
  /** The default block, as the executable lays it out. It is read before the draw's task ends. */
  readonly values: Int32Array;
  /** The buffers by block index. Each must be large enough for its block. */
  readonly blocks: readonly { readonly buffer: VertexBuffer; readonly offset: number }[];
  /** The values of gl_DrawID and gl_DepthRange. */
  readonly drawId: number;
  readonly depthRange: Vector;
}

export interface Texture {
  /** A 1D texture is one row. */
  readonly dimensions: 1 | 2;
  /** A complete chain of mipmaps, or only the first where the sampler uses none. */
  readonly levels: readonly Image[];
  readonly sampler: SamplerState;
  /** A border for each level, if the sampler has the wrap mode `'border'`. */
  readonly borders?: readonly Border[];
}

// Per-fragment operations

export type Comparison =
  'never' | 'less' | 'equal' | 'less-equal' | 'greater' | 'not-equal' | 'greater-equal' | 'always';
export type StencilOp =
  'keep' | 'zero' | 'replace' | 'increment' | 'decrement' | 'invert' | 'increment-wrap' | 'decrement-wrap';
export type BlendFactor =
  'zero' | 'one' | 'src-alpha-saturate' | `${'' | 'one-minus-'}${'src' | 'dst'}-${'color' | 'alpha'}`;

export type ShaderBlendFactor = BlendFactor | `${'' | 'one-minus-'}constant-${'color' | 'alpha'}`;

export interface BlendFunction {
  readonly equation: 'add' | 'subtract' | 'reverse-subtract' | 'min' | 'max';
  readonly source: ShaderBlendFactor;
  readonly destination: ShaderBlendFactor;
}

/** The parts of the output state that go with a fragment shader. They take the place of `blend` and `logicOp`. */
export interface ShaderOutputState {
  /** For each colour attachment, the draw buffer whose colour it gets. */
  readonly drawBuffers: readonly number[];
  /** Integer attachments are never blended. */
  readonly blend:
    | { readonly color: BlendFunction; readonly alpha: BlendFunction; readonly constant: Vector }
    | undefined;
  /**
   * The stencil test of polygons that face away. They use the same reference and masks as those that face the front.
   */
  readonly backStencil: StencilTest | undefined;
  /** These two count only with multisampled attachments. The mask has a bit for each sample. */
  readonly sampleMask: number;
  readonly alphaToCoverage: boolean;
  readonly occlusion: OcclusionQuery | undefined;
}

export interface StencilTest {
  readonly func: Comparison;
  readonly fail: StencilOp;
  readonly depthFail: StencilOp;
  readonly pass: StencilOp;
}

export interface StencilState {
  readonly surface: Surface;
  readonly test: StencilTest;
  readonly ref: number;
  readonly valueMask: number;
  readonly writeMask: number;
  /** The value at which incrementing stops. */
  readonly highest: number;
}

/** The attachments, and what is done to them. Their pixels must include all of the raster state's region. */
export interface OutputState extends ColorWrite {
  /** With fixed function they all get the same colour, and have the same format. */
  readonly colors: readonly Surface[];
  readonly stencil?: StencilState;
  readonly depth?: { readonly surface: Surface; readonly func: Comparison; readonly isWritten: boolean };
  readonly blend?: { readonly source: BlendFactor; readonly destination: BlendFactor };
  /**
   * A truth table in four bits. Bit 0 is the result where both bits are set, bit 1 where only the source's is, bit 2
   * where only the stored one is, and bit 3 where neither is.
   */
  readonly logicOp?: number;
  /** This must be present if the fragment stage is a shader. */
  readonly shader?: ShaderOutputState;
}
