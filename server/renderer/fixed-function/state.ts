// The settings of OpenGL 1.1's fixed-function stages. What is turned off is undefined.
import type { Comparison, Texture, Vector } from '../draw-state.ts';

export { MAX_CLIP_PLANES } from '../vertex/records.ts';
export const MAX_LIGHTS = 8;

/** The locations of the attributes that the vertex stage reads. In colour-index mode the index is the colour. */
export const FIXED_ATTRIBUTES = { position: 0, color: 1, texCoord: 2, normal: 3, edgeFlag: 4 };

/**
 * The varyings that the vertex stage may have. `backColor` comes with two-sided lighting, and `fogDistance` has the
 * signed eye z in its first component.
 */
export type FixedVarying = 'color' | 'backColor' | 'texCoord' | 'fogDistance';

/** Sixteen numbers, column by column. */
type Matrix = readonly number[];

/** Positions and directions are in eye coordinates. */
export interface Light {
  readonly AMBIENT: Vector;
  readonly DIFFUSE: Vector;
  readonly SPECULAR: Vector;
  readonly POSITION: Vector;
  readonly SPOT_DIRECTION: Vector;
  readonly SPOT_EXPONENT: Vector;
  readonly SPOT_CUTOFF: Vector;
  readonly CONSTANT_ATTENUATION: Vector;
  readonly LINEAR_ATTENUATION: Vector;
  readonly QUADRATIC_ATTENUATION: Vector;
}

export type MaterialColor = 'EMISSION' | 'AMBIENT' | 'DIFFUSE' | 'SPECULAR';
export type Material = Readonly<Record<MaterialColor | 'SHININESS' | 'COLOR_INDEXES', Vector>>;

export interface LightingState {
  readonly lights: readonly Light[];
  readonly ambient: Vector;
  readonly isLocalViewer: boolean;
  /**
   * The colours of the front's material that follow each vertex's colour, and with two-sided lighting the back's too.
   */
  readonly tracked: readonly (readonly MaterialColor[])[];
}

export type TexGenMode = 'object-linear' | 'eye-linear' | 'sphere-map';

export interface FixedVertexState {
  readonly normalizes: boolean;
  readonly isIndexMode: boolean;
  readonly hasFog: boolean;
  readonly lighting?: LightingState;
  /**
   * How each of the four texture coordinates is generated, if it is. If this is absent, vertices have no texture
   * coordinates at all.
   */
  readonly texGen?: readonly ({ readonly mode: TexGenMode; readonly plane: Vector } | undefined)[];
}

/** What programs change between primitives, and even between vertices. */
export interface FixedUniforms {
  readonly modelview: Matrix;
  readonly projection: Matrix;
  readonly textureMatrix: Matrix;
  /** The materials of the front and the back. */
  readonly materials: readonly Material[];
}

export type TexEnvMode = 'replace' | 'modulate' | 'decal' | 'blend';
export type BaseFormat = 'alpha' | 'luminance' | 'luminance-alpha' | 'intensity' | 'rgb' | 'rgba';

export interface TexturingState {
  /** Its images are `rgba8`, with black or an alpha of 1 for what their base format lacks. */
  readonly texture: Texture;
  readonly baseFormat: BaseFormat;
  readonly envMode: TexEnvMode;
  readonly envColor: Vector;
}

export interface FogState {
  readonly mode: 'linear' | 'exp' | 'exp2';
  readonly density: number;
  readonly start: number;
  readonly end: number;
  readonly color: Vector;
  readonly index: number;
}

export interface FixedFragmentState {
  readonly isFlat: boolean;
  readonly texturing?: TexturingState;
  readonly fog?: FogState;
  readonly alphaTest?: { readonly func: Comparison; readonly ref: number };
}
