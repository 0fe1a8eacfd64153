// Control flow at run time. The names are capitalised to keep them apart from the generator's own `if` and `for`.
import { Body, emit } from './body.ts';
import { type Code, END, IF, NO_RESULT, unsigned } from './encoding.ts';
import { I32 } from './scalars.ts';
import type { Value } from './value.ts';

/** Leaves a block or repeats a loop, always or on a condition. */
export type Jump = (condition?: I32) => void;

function nest(opening: Code, generate: (jump: Jump) => void): void {
  const body = Body.current;
  emit(opening, NO_RESULT);
  body.checkpoints.noteBlockStart(body.position);
  const depth = ++body.depth;
  generate((condition) => emit(condition ? [condition.code, 0x0d] : 0x0c, unsigned(body.depth - depth)));
  body.depth--;
  emit(END);
  body.checkpoints.noteBlockStart(body.position);
}

export function Block(generate: (leave: Jump) => void): void {
  nest(0x02, generate);
}

/** Runs once, and again whenever it jumps. */
export function Loop(generate: (repeat: Jump) => void): void {
  nest(0x03, generate);
}

export function If(condition: I32, then: () => void, otherwise?: () => void): void {
  nest([condition.code, IF], () => {
    then();
    if (!otherwise) return;
    emit(0x05);
    Body.current.checkpoints.noteBlockStart(Body.current.position);
    otherwise();
  });
}

/** Counts from `first` up to but not including `end`. `next` skips the rest of a turn. */
export function For(
  first: I32 | number,
  end: I32 | number,
  step: number,
  turn: (counter: I32, next: Jump) => void,
): void {
  const counter = (typeof first === 'number' ? I32.of(first) : first).keep();
  const last = typeof end === 'number' ? end : end.keep();
  If(counter.lt(last), () =>
    Loop((repeat) => {
      Block((next) => turn(counter, next));
      counter.set(counter.add(step));
      repeat(counter.lt(last));
    }),
  );
}

export function Return(...results: Value[]): void {
  emit(...results.map(({ code }) => code), 0x0f);
}
