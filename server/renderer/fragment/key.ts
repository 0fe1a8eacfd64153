import { GL } from '../../../protocol/gl1/constants.ts';
import type { ColorFormat } from '../../../protocol/wire/options.ts';
import type { Primitive, StampKind } from '../binning/records.ts';
import type { FragmentState, TextureState } from './fragment-state.ts';

export type SamplerKey = Pick<TextureState, 'is1D' | 'minFilter' | 'magFilter' | 'repeats' | 'baseFormat' | 'envMode'>;

/** All that decides a pixel routine's code. State that cannot show is left out, so that alike states share a routine. */
export interface PixelKey {
  readonly primitive: Primitive;
  readonly stamp?: StampKind;
  readonly format: ColorFormat;
  readonly colorBuffers: number;
  /** Whether any colour is computed. */
  readonly isShaded: boolean;
  readonly isFlat: boolean;
  readonly isStippled: boolean;
  readonly hasOffset: boolean;
  readonly texture?: SamplerKey;
  readonly fogMode?: number;
  readonly alphaFunc?: number;
  readonly stencil?: { readonly func: number; readonly ops: readonly number[] };
  readonly depth?: { readonly func: number; readonly isWritten: boolean };
  readonly blend?: readonly [source: number, destination: number];
  readonly logicOp?: number;
}

function samplerKey(
  { is1D, minFilter, magFilter, repeats, baseFormat, envMode }: TextureState,
  primitive: Primitive,
): SamplerKey {
  // A point has one texture coordinate all over, so it is always magnified.
  return { is1D, minFilter: primitive === 'point' ? magFilter : minFilter, magFilter, repeats, baseFormat, envMode };
}

export function pixelKey(state: FragmentState, primitive: Primitive, stamp?: StampKind): PixelKey {
  const { depth, stencil, texture } = state;
  const colorBuffers = state.colorPlanes.length;
  const alphaFunc = state.alphaTest?.func === GL.ALWAYS ? undefined : state.alphaTest?.func;
  const isShaded = colorBuffers > 0 || alphaFunc !== undefined;
  const isPlainCopy = state.blend?.[0] === GL.ONE && state.blend[1] === GL.ZERO;
  return {
    primitive,
    stamp,
    format: state.format,
    colorBuffers,
    isShaded,
    isFlat: state.isFlat,
    isStippled: Boolean(
      primitive === 'line' ? !stamp && state.lineStipple : primitive === 'triangle' && state.polygonStipple,
    ),
    hasOffset: Boolean(depth && primitive === 'triangle' && state.polygonOffset),
    texture: isShaded && texture ? samplerKey(texture, primitive) : undefined,
    fogMode: colorBuffers > 0 ? state.fog?.mode : undefined,
    alphaFunc,
    stencil: stencil && { func: stencil.func, ops: stencil.ops },
    depth: depth && { func: depth.func, isWritten: depth.isWritten },
    blend: colorBuffers > 0 && !isPlainCopy ? state.blend : undefined,
    logicOp: colorBuffers > 0 && state.logicOp !== GL.COPY ? state.logicOp : undefined,
  };
}
