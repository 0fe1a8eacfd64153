// The device's names for the enumerants that all of GL's dialects share.
import { GL } from '../../protocol/gl/constants.ts';
import type { BlendFactor, Comparison, ComponentType, Filter, StencilOp, Topology } from '../renderer/device.ts';

export const COMPARISONS: Readonly<Record<number, Comparison>> = {
  [GL.NEVER]: 'never',
  [GL.LESS]: 'less',
  [GL.EQUAL]: 'equal',
  [GL.LEQUAL]: 'less-equal',
  [GL.GREATER]: 'greater',
  [GL.NOTEQUAL]: 'not-equal',
  [GL.GEQUAL]: 'greater-equal',
  [GL.ALWAYS]: 'always',
};

export const STENCIL_OPS: Readonly<Record<number, StencilOp>> = {
  [GL.KEEP]: 'keep',
  [GL.ZERO]: 'zero',
  [GL.REPLACE]: 'replace',
  [GL.INCR]: 'increment',
  [GL.DECR]: 'decrement',
  [GL.INVERT]: 'invert',
};

export const BLEND_FACTORS: Readonly<Record<number, BlendFactor>> = {
  [GL.ZERO]: 'zero',
  [GL.ONE]: 'one',
  [GL.SRC_COLOR]: 'src-color',
  [GL.ONE_MINUS_SRC_COLOR]: 'one-minus-src-color',
  [GL.SRC_ALPHA]: 'src-alpha',
  [GL.ONE_MINUS_SRC_ALPHA]: 'one-minus-src-alpha',
  [GL.DST_ALPHA]: 'dst-alpha',
  [GL.ONE_MINUS_DST_ALPHA]: 'one-minus-dst-alpha',
  [GL.DST_COLOR]: 'dst-color',
  [GL.ONE_MINUS_DST_COLOR]: 'one-minus-dst-color',
  [GL.SRC_ALPHA_SATURATE]: 'src-alpha-saturate',
};

/** The topologies are in the order of their GL constants, which start at 0. */
export const TOPOLOGIES: readonly Topology[] = [
  'points',
  'lines',
  'line-loop',
  'line-strip',
  'triangles',
  'triangle-strip',
  'triangle-fan',
  'quads',
  'quad-strip',
  'polygon',
];

export const COMPONENT_TYPES: Readonly<Record<number, ComponentType>> = {
  [GL.BYTE]: 'int8',
  [GL.UNSIGNED_BYTE]: 'uint8',
  [GL.SHORT]: 'int16',
  [GL.UNSIGNED_SHORT]: 'uint16',
  [GL.INT]: 'int32',
  [GL.UNSIGNED_INT]: 'uint32',
  [GL.FLOAT]: 'float32',
  [GL.DOUBLE]: 'float64',
};

/** A filter's constant says how to filter within a level, and how between levels. */
export const FILTERS: Readonly<Record<number, { readonly texels: Filter; readonly levels: Filter | 'none' }>> = {
  [GL.NEAREST]: { texels: 'nearest', levels: 'none' },
  [GL.LINEAR]: { texels: 'linear', levels: 'none' },
  [GL.NEAREST_MIPMAP_NEAREST]: { texels: 'nearest', levels: 'nearest' },
  [GL.LINEAR_MIPMAP_NEAREST]: { texels: 'linear', levels: 'nearest' },
  [GL.NEAREST_MIPMAP_LINEAR]: { texels: 'nearest', levels: 'linear' },
  [GL.LINEAR_MIPMAP_LINEAR]: { texels: 'linear', levels: 'linear' },
};
