import { Body, emit } from './body.ts';
import { type Code, flatten, name, sized, unsigned, vector } from './encoding.ts';
import { I32 } from './scalars.ts';
import { declare } from './value.ts';

/** Every module works on one shared memory of at most 2 GiB, so that addresses are positive 32-bit integers. */
export const MAX_PAGES = 32767;

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const SHARED_MEMORY: Code = [0x02, 0x03, 0, unsigned(MAX_PAGES)];

/** Calls a function of the same module, and gives its result in a variable. */
export type Callee = (...args: (I32 | number)[]) => I32;

/** What an instance exports: functions of 32-bit integers. */
export type Exports<Name extends string> = Record<Name, (...args: number[]) => number>;

export class ModuleBuilder {
  readonly #functions: { name: string; arity: number; code: Code }[] = [];

  /** Adds and exports a function with as many integer parameters as `generate` has. It returns 0 unless it says otherwise. */
  define(exported: string, generate: (...params: I32[]) => void): Callee {
    const body = new Body();
    const arity = generate.length;
    body.record(() => {
      generate(...Array.from({ length: arity }, () => declare(I32)));
      emit(I32.of(0).code);
    });
    const variables = vector(body.slots.slice(arity).map((type) => [1, type]));
    const index = this.#functions.push({ name: exported, arity, code: [variables, body.code, 0x0b] }) - 1;
    return (...args) =>
      new I32([args.map((arg) => (typeof arg === 'number' ? I32.of(arg) : arg).code), 0x10, unsigned(index)]).keep();
  }

  compile(): WebAssembly.Module {
    const section = (id: number, items: Code[]): Code => [id, sized(vector(items))];
    const functions = this.#functions;
    const bytes = flatten([
      HEADER,
      section(
        SECTION.type,
        functions.map(({ arity }) => [0x60, vector(Array(arity).fill(I32.type)), vector([I32.type])]),
      ),
      section(SECTION.import, [[name('session'), name('memory'), SHARED_MEMORY]]),
      section(
        SECTION.function,
        functions.map((_, index) => unsigned(index)),
      ),
      section(
        SECTION.export,
        functions.map((each, index) => [name(each.name), 0, unsigned(index)]),
      ),
      section(
        SECTION.code,
        functions.map(({ code }) => sized(code)),
      ),
    ]);
    return new WebAssembly.Module(Uint8Array.from(bytes));
  }
}

export function instantiate<Name extends string>(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
): Exports<Name> {
  return new WebAssembly.Instance(module, { session: { memory } }).exports as Exports<Name>;
}
