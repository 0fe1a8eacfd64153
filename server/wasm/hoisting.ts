import { Body, emit } from './body.ts';
import { If } from './control.ts';
import type { Code } from './encoding.ts';
import { I32 } from './scalars.ts';
import type { Value } from './value.ts';

/**
 * Generates a loop, and has the variables that it reads computed before it. V8 otherwise computes a value as late as it
 * can, and will not lift it out of a branch within a loop, so a triangle's set-up would run again for every row. A
 * store that never happens holds each value in place.
 */
export function Hoisted(loop: () => void): void {
  const body = Body.current;
  const earlier = new Map(body.variables);
  const stores: Code[] = [];
  const start = I32.of(0);
  // Nothing is ever written at address 0.
  If(I32.load(start), () => emit(stores));
  const first = body.code.length;
  loop();

  const read: Value[] = [];
  const search = (code: Code): void => {
    if (typeof code === 'number') return;
    const variable = code[0] === 0x20 && earlier.get(code);
    if (variable && earlier.delete(code)) read.push(variable);
    else for (let i = 0; i < code.length; i++) search(code[i]);
  };
  search(body.code.slice(first));
  const end = body.code.length;
  for (const variable of read) variable.store(start);
  stores.push(body.code.splice(end));
}
