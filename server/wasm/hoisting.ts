import { Body, emit } from './body.ts';
import { If } from './control.ts';
import type { Code } from './encoding.ts';
import { I32 } from './scalars.ts';
import { LOCAL_GET, type Value } from './value.ts';

/**
 * Has variables computed here. V8 otherwise computes a value as late as it can, and will not lift it out of a branch
 * within a loop. A store that never happens holds each in place, since nothing is ever written at address 0.
 */
function Pin(variables: readonly Value[]): void {
  If(I32.load(I32.of(0)), () => {
    for (const variable of variables) variable.store(I32.of(0));
  });
}

/** Generates a loop, and pins the variables that it reads before it, so that set-up does not run again in every turn. */
export function Hoisted(loop: () => void): void {
  const { code, variables } = Body.current;
  const earlier = new Map(variables);
  const start = code.length;
  loop();
  const body = code.splice(start);
  const read: Value[] = [];
  const search = (piece: Code): void => {
    if (typeof piece === 'number') return;
    const variable = piece[0] === LOCAL_GET && earlier.get(piece);
    if (variable && earlier.delete(piece)) read.push(variable);
    else for (let i = 0; i < piece.length; i++) search(piece[i]);
  };
  search(body);
  Pin(read);
  emit(body);
}
