import { MAX_PAGES } from '../base/heap.ts';
import type { Body } from './body.ts';
import { type Code, flatten, name, sized, unsigned, vector } from './encoding.ts';
import { type Call, caller, type FunctionGenerator, functionType, generateBody, type Signature } from './functions.ts';
import { I32 } from './scalars.ts';

export { MAX_PAGES };

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { custom: 0, type: 1, import: 2, function: 3, export: 7, code: 10 };
const NAME_SUBSECTION = { module: 0, functions: 1 };
const FUNCTION_KIND = 0;
const SHARED_MEMORY: Code = [0x02, 0x03, 0, unsigned(MAX_PAGES)];

/** Calls a function of the same module, and gives its result in a variable. */
export type Callee = (...args: (I32 | number)[]) => I32;

/** What an instance exports. JavaScript can call the functions that neither take nor return a vector. */
export type Exports<Name extends string> = Record<Name, (...args: number[]) => number>;

/** Generates a module that exports `run`, from a key that is plain data and decides all of its code. */
export type RoutineGenerator<Key> = (module: ModuleBuilder, key: Key) => void;

/** What it takes to generate a routine. Two sources with the same name give the same code. */
export interface RoutineSource {
  readonly name: string;
  readonly generate: (module: ModuleBuilder) => void;
}

export const routineSource = <Key>(generate: RoutineGenerator<Key>, key: Key): RoutineSource => ({
  name: generate.name + (JSON.stringify(key) ?? ''),
  generate: (module) => generate(module, key),
});

interface NamedFunction {
  readonly name: string;
  readonly signature: Signature;
}

export class ModuleBuilder {
  readonly #imports: (NamedFunction & { source: RoutineSource })[] = [];
  readonly #functions: (NamedFunction & { body: Body; isExported: boolean })[] = [];

  /** The name appears in stack traces and in the disassembly. */
  constructor(private readonly name?: string) {}

  /** The routines that an instance must be linked with. */
  get imports(): RoutineSource[] {
    return this.#imports.map(({ source }) => source);
  }

  /**
   * Adds and exports a function with as many integer parameters as `generate` has. It returns 0 unless it says
   * otherwise.
   */
  define(name: string, generate: (...params: I32[]) => void): Callee {
    const params = Array.from({ length: generate.length }, () => I32);
    const call = this.defineExported(name, { params, results: [I32] }, (...values) => {
      generate(...values);
      return [0];
    });
    return (...args) => call(...args)[0];
  }

  defineExported<const S extends Signature>(name: string, signature: S, generate: FunctionGenerator<S>): Call<S> {
    return this.#add(name, signature, generateBody(name, signature, generate), true);
  }

  /** Adds a function that only this module can call. */
  defineInternal<const S extends Signature>(name: string, signature: S, generate: FunctionGenerator<S>): Call<S> {
    return this.#add(name, signature, generateBody(name, signature, generate), false);
  }

  /**
   * Imports the `run` of another routine. That routine is compiled separately, once for all the modules that import it.
   */
  importRoutine<Key, const S extends Signature>(generate: RoutineGenerator<Key>, key: Key, signature: S): Call<S> {
    const source = routineSource(generate, key);
    let index = this.#imports.findIndex((each) => each.source.name === source.name);
    if (index < 0) index = this.#imports.push({ name: generate.name, signature, source }) - 1;
    return caller(generate.name, signature, () => index);
  }

  encode(): Uint8Array<ArrayBuffer> {
    const section = (id: number, items: Code[]): Code => [id, sized(vector(items))];
    // Each function has a type of its own, at the function's index.
    const all = [...this.#imports, ...this.#functions];
    const indexOf = (defined: number): Code => unsigned(this.#imports.length + defined);
    const types = all.map(({ signature }) => functionType(signature));
    const imports = this.#imports.map(({ source }, i) => [name(source.name), name('run'), FUNCTION_KIND, unsigned(i)]);
    const typeIndices = this.#functions.map((_, i) => indexOf(i));
    const exports = this.#functions.flatMap((each, i) =>
      each.isExported ? [[name(each.name), FUNCTION_KIND, indexOf(i)]] : [],
    );
    const bodies = this.#functions.map(({ body, signature }) => sized(body.encode(signature.params.length)));
    const functionNames = all.map((each, i) => [unsigned(i), name(each.name)]);
    const names = [
      this.name === undefined ? [] : [NAME_SUBSECTION.module, sized(name(this.name))],
      section(NAME_SUBSECTION.functions, functionNames),
    ];
    return flatten([
      HEADER,
      section(SECTION.type, types),
      section(SECTION.import, [[name('session'), name('memory'), SHARED_MEMORY], ...imports]),
      section(SECTION.function, typeIndices),
      section(SECTION.export, exports),
      section(SECTION.code, bodies),
      [SECTION.custom, sized([name('name'), names])],
    ]);
  }

  compile(): WebAssembly.Module {
    return new WebAssembly.Module(this.encode());
  }

  #add<S extends Signature>(name: string, signature: S, body: Body, isExported: boolean): Call<S> {
    const index = this.#functions.push({ name, signature, body, isExported }) - 1;
    return caller(name, signature, () => this.#imports.length + index);
  }
}

/** `imports` has the routines that the module imports, by their names. */
export function instantiate<Name extends string>(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  imports: Record<string, Exports<'run'>> = {},
): Exports<Name> {
  return new WebAssembly.Instance(module, { ...imports, session: { memory } }).exports as Exports<Name>;
}
