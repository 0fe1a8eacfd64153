// What the rasteriser needs to know of a context, as plain values. What is off is undefined.
import type { ColorFormat } from '../../../protocol/wire/options.ts';
import type { Box, Region } from '../../base/box.ts';
import type { Plane } from '../images/surface.ts';

export interface TextureState {
  /** The address of its LEVEL records, and the number of the last. */
  readonly levels: number;
  readonly lastLevel: number;
  readonly is1D: boolean;
  readonly minFilter: number;
  readonly magFilter: number;
  /** For s and t. The kinds of clamping differ only in the texels that surround an image. */
  readonly repeats: readonly boolean[];
  readonly baseFormat: number;
  readonly envMode: number;
  readonly envColor: readonly number[];
}

export interface FogState {
  readonly mode: number;
  readonly density: number;
  readonly start: number;
  readonly end: number;
  readonly color: readonly number[];
  readonly index: number;
}

export interface StencilState {
  readonly plane: Plane;
  readonly func: number;
  readonly ref: number;
  readonly valueMask: number;
  readonly writeMask: number;
  readonly highest: number;
  /** When the stencil test fails, when the depth test fails, and when both pass. */
  readonly ops: readonly number[];
}

export interface FragmentState {
  readonly format: ColorFormat;
  readonly colorPlanes: readonly Plane[];
  readonly writeMask: number;
  /** The pixels that pass the ownership and scissor tests. */
  readonly region: Region;
  /** Polygons are not clipped to the sides of the view volume, but kept inside this box. */
  readonly viewport: Box;
  readonly highestDepth: number;
  readonly isFlat: boolean;
  readonly pointSize: number;
  readonly lineWidth: number;
  readonly lineStipple?: { readonly pattern: number; readonly repeat: number };
  /** For the framebuffer's y modulo 32, a bit for each x modulo 32. */
  readonly polygonStipple?: readonly number[];
  /** For filled polygons. The units are those of the depth buffer. */
  readonly polygonOffset?: { readonly factor: number; readonly units: number };
  readonly texture?: TextureState;
  readonly fog?: FogState;
  readonly alphaTest?: { readonly func: number; readonly ref: number };
  readonly stencil?: StencilState;
  readonly depth?: { readonly plane: Plane; readonly func: number; readonly isWritten: boolean };
  readonly blend?: readonly [source: number, destination: number];
  /** For the framebuffer's x and y modulo 4. */
  readonly ditherThresholds?: readonly number[];
  readonly logicOp?: number;
}
