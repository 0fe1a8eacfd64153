// A state as plain data for a saved session. Shaders are kept as source, and pixels and bytes are left to the backend.

import { GL } from '../protocol/webgl/constants.ts';
import type { Task } from './backend.ts';
import { FORMATS } from './formats.ts';
import type { Compilation, GlObject, Kind, Link, LinkSettings } from './objects.ts';
import { newObject } from './objects.ts';
import { compile, link } from './rules/programs.ts';
import type { State } from './state.ts';
import { DIRTY } from './state.ts';

type Plain = Record<string, unknown>;
type Source = Omit<Compilation, 'shader'>;

/** In the fields, `{ object: n }` stands for an entry of `objects`, and `{ missing: true }` for undefined. */
export interface SavedState {
  readonly fields: Plain;
  readonly objects: readonly Plain[];
}

interface SavedLink {
  readonly vertex: Source;
  readonly fragment: Source;
  readonly settings: LinkSettings;
  readonly values: { readonly words: Uint8Array };
  readonly blockBindings: number[];
}

/** Fields that belong to the side that runs the rules, or that are derived again from source. */
const UNSAVED = ['backend', 'maxSide', 'objects', 'resource', 'shader'];

const mapFields = (value: object, convert: (field: unknown, key: string) => unknown): Plain =>
  Object.fromEntries(
    Object.entries(value).flatMap(([key, field]) => (UNSAVED.includes(key) ? [] : [[key, convert(field, key)]])),
  );

export function saveState(state: State): SavedState {
  const positions = new Map([...state.objects.values()].map((object, i) => [object, i]));
  const flatten = (value: unknown, key?: string): unknown => {
    if (value === undefined) return { missing: true };
    if (typeof value !== 'object' || value === null) return value;
    if (value instanceof Int32Array) return { words: new Uint8Array(value.slice().buffer) };
    if (Array.isArray(value)) return Array.from(value, (entry) => flatten(entry));
    if (key === 'format') return (value as Plain).name;
    if (key === 'link') {
      const { vertex, fragment, settings, values, blockBindings } = value as Link;
      return flatten({ vertex, fragment, settings, values, blockBindings });
    }
    if (!('holders' in value)) return mapFields(value, flatten);
    if (!positions.has(value as GlObject)) positions.set(value as GlObject, positions.size);
    return { object: positions.get(value as GlObject) };
  };
  const fields = mapFields(state, flatten);
  const objects: Plain[] = [];
  // Objects without a name are added to the map as they are found, and the loop then reaches them too.
  for (const object of positions.keys()) objects.push(mapFields(object, flatten));
  return { fields, objects };
}

const wordsOf = (bytes: Uint8Array): Int32Array => new Int32Array(new Uint8Array(bytes).buffer);

function relink(state: State, { vertex, fragment, settings, values, blockBindings }: SavedLink): Link | undefined {
  const first = compile(state, GL.VERTEX_SHADER, vertex.source, vertex.extensions).compiled;
  const second = compile(state, GL.FRAGMENT_SHADER, fragment.source, fragment.extensions).compiled;
  const linked = first && second && link(state, first, second, settings).link;
  linked?.values.set(wordsOf(values.words).subarray(0, linked.values.length));
  return linked && { ...linked, blockBindings };
}

/** Fills a new state. Of the backend it calls only `compile` and `link`. */
export function* restoreState(state: State, saved: SavedState): Task {
  const objects = saved.objects.map(({ kind, name }) => newObject(kind as Kind, name as number));
  const revive = (value: unknown, key?: string): unknown => {
    if (key === 'format') return FORMATS[value as string];
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((entry) => revive(entry));
    if ('missing' in value) return undefined;
    if ('words' in value) return wordsOf(value.words as Uint8Array);
    if (key === 'link') return relink(state, value as SavedLink);
    return 'object' in value ? objects[value.object as number] : mapFields(value, revive);
  };
  Object.assign(state, mapFields(saved.fields, revive));
  for (const [i, object] of objects.entries()) {
    Object.assign(object, mapFields(saved.objects[i], revive));
    if (object.kind === 'Shader' && object.compiled)
      object.compiled = compile(state, object.target, object.compiled.source, object.compiled.extensions).compiled;
    if (object.name) state.objects.set(object.name, object);
    yield;
  }
  state.touch(DIRTY.all);
}
