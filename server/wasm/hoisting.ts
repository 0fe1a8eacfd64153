import { Body } from './body.ts';
import { If } from './control.ts';
import { I32 } from './scalars.ts';
import type { Value } from './value.ts';

/**
 * Forces variables to be computed here. V8 otherwise computes a value as late as it can, and will not lift it out of a
 * branch within a loop. Each variable is held in place by a store that never runs: its condition is the word at address
 * 0, which is always zero.
 */
function Pin(variables: readonly Value[]): void {
  If(I32.load(I32.of(0)), () => {
    for (const variable of variables) variable.store(I32.of(0));
  });
}

/**
 * Generates a loop, and pins the variables that it reads before it, so that set-up does not run again in every turn.
 */
export function Hoisted(loop: () => void): void {
  const body = Body.current;
  const { position, variables } = body;
  const earlier = variables.length;
  const read = body.slotsReadBy(loop).filter((slot) => slot < earlier);
  body.insertAt(position, () => Pin(read.map((slot) => variables[slot])));
}
