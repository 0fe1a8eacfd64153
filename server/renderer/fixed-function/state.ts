// What the geometry stages need to know of a context, as plain values. What is off is undefined.

import type { Matrix, Vector } from '../../../protocol/gl1/matrix.ts';
import type { Primitive } from '../binning/records.ts';
import type { FragmentState } from '../fragment/fragment-state.ts';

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
  /** The front, and the back too with two-sided lighting. `tracked` follows each vertex's colour. */
  readonly sides: readonly { readonly material: Material; readonly tracked: readonly MaterialColor[] }[];
}

export interface TexGenState {
  readonly mode: number;
  readonly plane: Vector;
}

export interface VertexState {
  readonly modelview: Matrix;
  readonly projection: Matrix;
  /** window = scale * normalised device coordinates + offset, in framebuffer pixels and units of the depth buffer */
  readonly viewportScale: Vector;
  readonly viewportOffset: Vector;
  /** Those that are enabled, in eye coordinates. */
  readonly clipPlanes: readonly Vector[];
  readonly normalizes: boolean;
  readonly isIndexMode: boolean;
  readonly hasFog: boolean;
  readonly lighting?: LightingState;
  readonly texCoords?: { readonly matrix: Matrix; readonly generators: readonly (TexGenState | undefined)[] };
}

export interface PolygonState {
  readonly isFrontCounterClockwise: boolean;
  /** For the front and the back: FILL, LINE or POINT, or undefined where that side is culled. */
  readonly modes: readonly (number | undefined)[];
  /** The modes in which polygon offset applies. Its units are those of the depth buffer. */
  readonly offsetModes: readonly number[];
  readonly offsetFactor: number;
  readonly offsetUnits: number;
}

/** A clipped point, line or convex polygon. */
export interface Figure {
  readonly primitive: Primitive;
  /** The addresses of transformed vertices. */
  readonly vertices: readonly number[];
  readonly provoking: number;
  /** Whether it comes from a polygon that faces away. */
  readonly isBack: boolean;
  readonly resetsStipple: boolean;
  readonly depthOffset: number;
}

/** A transformed vertex, as feedback and the raster position have it. */
export interface WindowVertex {
  /** Framebuffer x and y, z in units of the depth buffer, and clip w. */
  readonly position: Vector;
  readonly color: Vector;
  readonly texCoord: Vector;
  readonly distance: number;
}

export interface DrawState {
  readonly vertex: VertexState;
  readonly polygons: PolygonState;
  readonly fragment: FragmentState;
  /** The kinds of primitive that are antialiased, with a point's size and a line's width. */
  readonly smooth: Partial<Record<Primitive, number>>;
  /** In selection and feedback, it takes the primitives instead of the rasteriser. */
  readonly sink?: (figure: Figure, vertices: readonly WindowVertex[]) => void;
}
