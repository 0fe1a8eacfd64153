// The stencil and depth tests (OpenGL 1.1, sections 4.1.4 and 4.1.5).
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import type { Comparison, StencilOp, StencilTest } from '../draw-state.ts';
import { DRAW } from './draw-record.ts';
import type { SpanKey } from './key.ts';

const OPERATORS = {
  less: 'lt',
  equal: 'eq',
  'less-equal': 'le',
  greater: 'gt',
  'not-equal': 'ne',
  'greater-equal': 'ge',
} as const;

export function compare<T extends I32x4 | F32x4>(func: Comparison, incoming: T, stored: T): I32x4 {
  if (func === 'never' || func === 'always') return I32x4.of(func === 'never' ? 0 : -1);
  return incoming[OPERATORS[func]](stored as never);
}

/** The stencil test's values in one draw record. */
export class StencilValues {
  readonly #ref: I32x4;
  readonly #valueMask: I32x4;
  readonly #writeMask: I32x4;
  readonly #highest: I32x4;

  static keeps({ fail, depthFail, pass }: StencilTest): boolean {
    return fail === 'keep' && depthFail === 'keep' && pass === 'keep';
  }

  constructor(draw: I32) {
    const fields = [DRAW.stencilRef, DRAW.stencilValueMask, DRAW.stencilWriteMask, DRAW.highestStencil];
    [this.#ref, this.#valueMask, this.#writeMask, this.#highest] = fields.map((field) =>
      I32x4.loadSplat(draw, field).keep(),
    );
  }

  passes({ func }: StencilTest, stored: I32x4): I32x4 {
    return compare(func, this.#ref.and(this.#valueMask), stored.and(this.#valueMask));
  }

  /**
   * Returns the new stencil values. The three masks are the lanes that reached the tests, those that passed the stencil
   * test, and those that passed both tests.
   */
  updated(test: StencilTest, stored: I32x4, reached: I32x4, passedStencil: I32x4, passedBoth: I32x4): I32x4 {
    const [fail, depthFail, pass] = [test.fail, test.depthFail, test.pass].map((op) => this.#operate(op, stored));
    return pass.where(passedBoth, depthFail.where(passedStencil, fail)).where(reached.and(this.#writeMask), stored);
  }

  #operate(op: StencilOp, stored: I32x4): I32x4 {
    switch (op) {
      case 'keep':
        return stored;
      case 'zero':
        return I32x4.of(0);
      case 'replace':
        return this.#ref;
      case 'increment':
        return stored.add(1).min(this.#highest);
      case 'decrement':
        return stored.sub(1).max(0);
      case 'increment-wrap':
        return stored.add(1).and(this.#highest);
      case 'decrement-wrap':
        return stored.sub(1).and(this.#highest);
      case 'invert':
        return stored.xor(this.#highest);
    }
  }
}

/** The tests of one draw record, for spans. */
export class DepthStencil {
  readonly #values: StencilValues;

  constructor(
    private readonly key: SpanKey,
    draw: I32,
  ) {
    this.#values = new StencilValues(draw);
  }

  /** Tests and updates the four pixels at these addresses, and clears the lanes of `live` that fail. */
  apply(stencils: I32 | undefined, depths: I32 | undefined, depth: () => F32x4, live: I32x4): void {
    const { stencil } = this.key;
    if (!stencil || !stencils) return this.#testDepth(depths, depth, live);
    const stored = I32x4.loadOne(stencils).asI16x8.widenBytes().widen().keep();
    const reached = live.keep();
    live.set(live.and(this.#values.passes(stencil, stored)));
    const passedStencil = live.keep();
    this.#testDepth(depths, depth, live);
    if (StencilValues.keeps(stencil)) return;
    const updated = this.#values.updated(stencil, stored, reached, passedStencil, live).keep();
    const shorts = updated.narrow(updated).keep();
    shorts.narrow(shorts).storeLane(0, stencils);
  }

  #testDepth(address: I32 | undefined, depth: () => F32x4, live: I32x4): void {
    const { depthFunc, writesDepth } = this.key;
    if (!depthFunc || !address) return;
    const [incoming, stored] = [depth(), F32x4.load(address).keep()];
    live.set(live.and(compare(depthFunc, incoming, stored)));
    if (writesDepth) incoming.where(live, stored).store(address);
  }
}
