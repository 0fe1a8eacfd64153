// The uniforms of the default block (OpenGL ES 3.0, section 2.12.6).
import { checkIndex, invalidOperation, invalidValue } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { State } from '../state.ts';
import { DIRTY } from '../state.ts';

export const SCALARS = ['float', 'int', 'uint'] as const;

/** Which `uniform` method was called. A vector has one column. */
export const uniformShape = (scalar: (typeof SCALARS)[number], columns: number, rows: number): number =>
  (SCALARS.indexOf(scalar) << 8) | (columns << 4) | rows;

const SAMPLER_SHAPE = uniformShape('int', 1, 1);

/**
 * Sets a uniform of the program in use, starting at the element that begins at `word`. The values are `count` words,
 * column by column, and any that the uniform has no room for are ignored. Returns how many words it took, or 0 if no
 * value has changed.
 */
export function setUniform(
  state: State,
  shape: number,
  word: number,
  words: Int32Array,
  at: number,
  count: number,
): number {
  const link = state.program?.link;
  const uniform = link?.uniformAt[word];
  if (!uniform) throw invalidOperation('the location is not of the program in use');
  const { type } = uniform;
  const columns = (shape >> 4) & 15;
  const rows = shape & 15;
  const size = columns * rows;
  if (count === 0 || count % size !== 0) throw invalidValue(`the number of values must be a multiple of ${size}`);
  const isSampler = type.kind === 'sampler';
  const isBool = type.scalar === 'bool';
  const fits = isSampler
    ? shape === SAMPLER_SHAPE
    : type.columns === columns && type.rows === rows && (isBool || type.scalar === SCALARS[shape >> 8]);
  if (!fits) throw invalidOperation(`the method does not fit the type of ${uniform.name}`);
  if (count > size && !uniform.isArray) throw invalidOperation(`${uniform.name} is not an array`);
  const used = Math.min(count, uniform.word + uniform.size * size - word);
  if (isSampler) for (let i = 0; i < used; i++) checkIndex('the texture unit', words[at + i], LIMITS.textureUnits);

  const { values } = link;
  // A float of zero is false whatever its sign is.
  const trueBits = shape >> 8 === 0 ? 0x7fffffff : -1;
  let difference = 0;
  for (let i = 0; i < used; i++) {
    const value = isBool ? +((words[at + i] & trueBits) !== 0) : words[at + i];
    difference |= values[word + i] ^ value;
    values[word + i] = value;
  }
  if (difference === 0) return 0;
  state.touch(isSampler ? DIRTY.uniforms | DIRTY.textures : DIRTY.uniforms);
  return used;
}

export const UNIFORM_RULES = {
  uniform: (state: State, shape: number, word: number, words: Int32Array) =>
    void setUniform(state, shape, word, words, 0, words.length),
};
