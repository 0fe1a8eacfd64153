// The `uniform` methods. A value that a uniform has already is not sent again.
import { invalidOperation, invalidValue } from '../../../webgl/errors.ts';
import { SHADER_LIMITS } from '../../../webgl/limits.ts';
import type { SCALARS } from '../../../webgl/rules/uniforms.ts';
import { setUniform, uniformShape } from '../../../webgl/rules/uniforms.ts';
import type { Client } from '../client.ts';
import type { Location } from '../objects.ts';
import type { Method, Methods } from './method.ts';

type Scalar = (typeof SCALARS)[number];

/** This is room for the largest possible uniform. */
const words = new Int32Array(4 * SHADER_LIMITS.maxVertexUniformVectors);
const floats = new Float32Array(words.buffer);

function setter(scalar: Scalar, columns: number, rows: number) {
  const shape = uniformShape(scalar, columns, rows);
  const size = columns * rows;
  const isFloat = scalar === 'float';
  return (
    client: Client,
    location: Location | null,
    values: ArrayLike<number>,
    first = 0,
    length = 0,
    transposes = false,
  ) => {
    if (!location) return;
    const { state } = client;
    if (location.link !== state.program?.link) throw invalidOperation('the location is not of the program in use');
    if (transposes && state.version === 1) throw invalidValue('transpose must be false');
    if (first < 0 || first + length > values.length) throw invalidValue('the range ends after the list');
    const count = length || values.length - first;
    const copied = Math.min(count, words.length);
    if (transposes)
      for (let i = 0; i < copied; i++) {
        const at = i % size;
        floats[i] = values[first + i - at + (at % rows) * columns + Math.floor(at / rows)];
      }
    else if (isFloat) for (let i = 0; i < copied; i++) floats[i] = values[first + i];
    else for (let i = 0; i < copied; i++) words[i] = values[first + i];
    const changed = setUniform(state, shape, location.word, words, 0, count);
    if (changed) client.recorder.recordUniform(shape, location.word, words, changed);
  };
}

export function uniformMethods(version: 1 | 2): Methods {
  const methods: Record<string, Method> = {};
  const range = version === 2 ? '/pu' : '';
  const suffixes = Object.entries({ f: 'float', i: 'int', ui: 'uint' } as const).slice(0, version + 1);
  for (const rows of [1, 2, 3, 4]) {
    for (const [suffix, scalar] of suffixes) {
      const set = setter(scalar, 1, rows);
      methods[`uniform${rows}${suffix}`] = [
        `L?${suffix[0].repeat(rows)}`,
        (client, location: Location | null, ...values: number[]) => set(client, location, values),
      ];
      methods[`uniform${rows}${suffix}v`] = [`L?l${range}`, set];
    }
    for (const columns of [2, 3, 4]) {
      if (rows === 1 || (version === 1 && columns !== rows)) continue;
      const set = setter('float', columns, rows);
      methods[`uniformMatrix${columns === rows ? rows : `${columns}x${rows}`}fv`] = [
        `L?bl${range}`,
        (client, location, transposes, values, first, length) =>
          set(client, location, values, first, length, transposes),
      ];
    }
  }
  return methods;
}
