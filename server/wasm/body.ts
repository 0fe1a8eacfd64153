import type { Code } from './encoding.ts';
import type { Value } from './value.ts';

/** The function that is being generated. Statements and variables add themselves to it. */
export class Body {
  static #current: Body | undefined;
  /** The types of its parameters and variables. */
  readonly slots: number[] = [];
  /** Its variables, by the code that reads them. */
  readonly variables = new Map<Code, Value>();
  readonly code: Code[] = [];
  /** How many blocks are open. */
  depth = 0;

  static get current(): Body {
    if (!Body.#current) throw new Error('no WebAssembly function is being generated');
    return Body.#current;
  }

  record(generate: () => void): void {
    const outer = Body.#current;
    Body.#current = this;
    try {
      generate();
    } finally {
      Body.#current = outer;
    }
  }
}

export function emit(...code: Code[]): void {
  Body.current.code.push(code);
}
