// What the geometry stages need to know of a context, as plain values. What is off is undefined.
import type { Matrix, Vector } from '../../protocol/matrix.ts';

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
