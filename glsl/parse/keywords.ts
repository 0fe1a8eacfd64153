// The words that cannot be identifiers: GLSL ES 1.00, section 3.7, and GLSL ES 3.00, section 3.8.
import { BUILTIN_TYPES } from '../check/type-rules.ts';
import type { Type } from '../types.ts';

const IN_BOTH = `attribute const uniform varying break continue do for while if else in out inout true false lowp mediump
  highp precision invariant discard return struct asm class union enum typedef template this goto switch default inline
  noinline volatile public static extern external interface flat long short double half fixed unsigned superp input
  output hvec2 hvec3 hvec4 dvec2 dvec3 dvec4 fvec2 fvec3 fvec4 sampler1D sampler3D sampler1DShadow sampler2DShadow
  sampler2DRect sampler3DRect sampler2DRectShadow sizeof cast namespace using`;

const IN_300 = `layout centroid smooth case coherent restrict readonly writeonly resource atomic_uint noperspective patch
  sample subroutine common partition active filter image1D image2D image3D imageCube iimage1D iimage2D iimage3D
  iimageCube uimage1D uimage2D uimage3D uimageCube image1DArray image2DArray iimage1DArray iimage2DArray uimage1DArray
  uimage2DArray image1DShadow image2DShadow image1DArrayShadow image2DArrayShadow imageBuffer iimageBuffer uimageBuffer
  sampler1DArray sampler1DArrayShadow isampler1D isampler1DArray usampler1D usampler1DArray isampler2DRect
  usampler2DRect samplerBuffer isamplerBuffer usamplerBuffer sampler2DMS isampler2DMS usampler2DMS sampler2DMSArray
  isampler2DMSArray usampler2DMSArray`;

export interface Vocabulary {
  readonly types: ReadonlyMap<string, Type>;
  /** Keywords and reserved words, with the types among them. */
  readonly keywords: ReadonlySet<string>;
}

function vocabulary(words: string, typeNames: RegExp): Vocabulary {
  const types = new Map([...BUILTIN_TYPES].filter(([name]) => typeNames.test(name)));
  return { types, keywords: new Set([...words.split(/\s+/), ...types.keys()]) };
}

export const VOCABULARIES = {
  100: vocabulary(`${IN_BOTH} packed`, /^(void|float|int|bool|[ib]?vec.|mat.|sampler2D|samplerCube)$/),
  300: vocabulary(`${IN_BOTH} ${IN_300}`, /./),
};
