// Turns control flow into data flow. Both sides of a branch are computed, and each lane selects its own result. So a
// variable's value is meaningful only in the lanes that are on the current path.
import type { Variable } from '../../../../glsl/tree.ts';
import type { Graph } from '../ir/graph.ts';
import type { Node, Region } from '../ir/node.ts';

/** A flattened value. It is never changed. */
export type Scalars = readonly Node[];
type Values = Map<Variable, Scalars>;
export type JumpKind = 'break' | 'continue' | 'return' | 'discard';

interface Path {
  /** The lanes that take this path, among those that entered the current scope. */
  mask: Node;
  values: Values;
}

/** Lanes that have jumped, and that wait until the code reaches the place where they continue. */
interface Jump extends Path {
  readonly kind: JumpKind;
}

export class Flow {
  values: Values = new Map();
  #mask: Node;
  readonly #jumps: Jump[] = [];
  /**
   * The lanes that entered the current scope. Masks are relative to these, so that a condition which is uniform within
   * the scope stays uniform.
   */
  #entered: Node;

  constructor(
    private readonly graph: Graph,
    active: Node,
  ) {
    this.#mask = graph.true;
    this.#entered = active;
  }

  get isDead(): boolean {
    return this.#mask === this.graph.false;
  }

  /** The lanes that have discarded their fragments. */
  get discarded(): Node {
    return this.#jumps.reduce((any, { mask }) => any.or(mask), this.graph.false);
  }

  copyValues(): Values {
    this.graph.spend(4 * this.values.size);
    return new Map(this.values);
  }

  jump(kind: JumpKind): void {
    this.#jumps.push({ kind, mask: this.#mask, values: kind === 'discard' ? new Map() : this.copyValues() });
    this.#mask = this.graph.false;
  }

  /** Builds some code. Lanes that jump out of it with the given kind of jump continue after it. */
  catching(kind: JumpKind, build: () => void): void {
    this.#scope(this.graph.true, false, () => {
      const first = this.#jumps.length;
      build();
      for (const jump of this.#jumps.splice(first)) {
        if (jump.kind === kind) this.#join(jump);
        else this.#jumps.push(jump);
      }
      if (this.#jumps.length === first) this.#mask = this.graph.true;
    });
  }

  /** Builds steps one after another. After a step in which lanes may leave, the rest is skipped if no lane remains. */
  sequence(count: number, build: (step: number) => void): void {
    let step = 0;
    const untilJump = (): void => {
      const jumps = this.#jumps.length;
      while (step < count && jumps === this.#jumps.length && !this.isDead) build(step++);
    };
    while (step < count && !this.isDead) {
      if (this.#mask === this.graph.true) untilJump();
      else this.#scope(this.graph.true, true, untilJump);
    }
  }

  branch(condition: Node, ifTrue: () => void, ifFalse?: () => void): void {
    if (condition.bits !== undefined) return condition.bits ? ifTrue() : ifFalse?.();
    const [mask, before, jumps] = [this.#mask, this.copyValues(), this.#jumps.length];
    this.#scope(condition, true, ifTrue);
    const taken = { mask: this.#mask, values: this.values };
    [this.#mask, this.values] = [mask, before];
    if (ifFalse) this.#scope(condition.not(), true, ifFalse);
    else this.#mask = mask.andNot(condition);
    this.#join(taken, condition);
    if (jumps === this.#jumps.length) this.#mask = mask;
  }

  /** Each lane enters at the case whose condition it meets, and falls through to the later ones. */
  cases(conditions: readonly Node[], build: (index: number) => void): void {
    this.catching('break', () => {
      const before = this.copyValues();
      this.#mask = this.graph.false;
      for (const [index, mask] of conditions.entries()) {
        this.graph.spend(4 * before.size);
        this.#join({ mask, values: new Map(before) });
        build(index);
      }
    });
  }

  /**
   * Repeats `turn` until every lane has jumped out. Lanes that have left go on computing, while the values that they
   * left with are kept separately. That lets a counter stay the same in all lanes.
   */
  loop(assigned: Iterable<Variable>, turn: () => void): void {
    const { graph } = this;
    const [mask, entered, before, first] = [this.#mask, this.#entered, this.copyValues(), this.#jumps.length];
    const variables = [...assigned].filter((variable) => before.has(variable));
    const running = entered.and(mask);
    let exits: Jump[] = [];
    const region = graph.enclose('loop', (loop) => {
      const starts = variables.map((each) => (before.get(each) as Scalars).map((node) => graph.carried(loop, node)));
      for (const [i, variable] of variables.entries()) this.values.set(variable, starts[i]);
      const inTurn = graph.carried(loop, running);
      [this.#mask, this.#entered] = [graph.true, inTurn];
      turn();
      for (const [i, variable] of variables.entries())
        for (const [n, node] of (this.values.get(variable) as Scalars).entries()) starts[i][n].operands[1] = node;
      exits = this.#collectExits(loop, inTurn, this.#jumps.splice(first), variables);
      inTurn.operands[1] = inTurn.and(this.#mask);
      return inTurn.operands[1];
    });
    [this.#mask, this.#entered, this.values] = [graph.false, entered, before];
    for (const exit of exits) {
      const values = this.copyValues();
      for (const [variable, scalars] of exit.values) values.set(variable, this.#results(region, scalars));
      const left = exits.length === 1 ? mask : mask.and(graph.result(region, exit.mask));
      this.#jumps.push({ kind: exit.kind, mask: left, values });
    }
    const broken = this.#jumps.findLastIndex(({ kind }) => kind === 'break');
    if (broken >= first) this.#join(this.#jumps.splice(broken, 1)[0]);
  }

  /** For each kind of jump out of a loop, the lanes that have taken it in any turn, and their values. */
  #collectExits(loop: Region, inTurn: Node, jumps: readonly Jump[], variables: readonly Variable[]): Jump[] {
    const { graph } = this;
    return [...new Set(jumps.map(({ kind }) => kind))].map((kind) => {
      const taken = jumps.filter((jump) => jump.kind === kind);
      const latch = (valueAt: (jump: Jump) => Node): Node => {
        const kept = graph.carried(loop, graph.false);
        kept.operands[1] = taken.reduce((old, jump) => inTurn.and(jump.mask).select(valueAt(jump), old), kept);
        return kept.operands[1];
      };
      const values: Values = new Map();
      for (const variable of kind === 'discard' ? [] : variables) {
        const scalars = this.values.get(variable) as Scalars;
        values.set(
          variable,
          scalars.map((_, n) => latch((jump) => (jump.values.get(variable) as Scalars)[n])),
        );
      }
      return { kind, mask: latch(() => graph.true), values };
    });
  }

  /** Builds code for the current lanes that meet a condition. A guarded scope is skipped when there are none. */
  #scope(condition: Node, isGuarded: boolean, build: () => void): void {
    const { graph } = this;
    const [entered, first] = [this.#entered, this.#jumps.length];
    const entering = this.#mask.and(condition);
    const inside = entered.and(entering);
    const before = isGuarded ? this.copyValues() : this.values;
    [this.#mask, this.#entered] = [graph.true, inside];
    const guarded = (): Node => {
      build();
      return inside;
    };
    const region = isGuarded ? graph.enclose('guard', guarded) : void guarded();
    const current = { mask: this.#mask, values: this.values };
    for (const path of [current, ...this.#jumps.slice(first)]) {
      path.mask = entering.and(region ? graph.result(region, path.mask) : path.mask);
      if (!region) continue;
      graph.spend(path.values.size);
      for (const [variable, scalars] of path.values)
        if (scalars !== before.get(variable)) path.values.set(variable, this.#results(region, scalars));
    }
    [this.#mask, this.#entered] = [current.mask, entered];
  }

  #results(region: Region, scalars: Scalars): Scalars {
    this.graph.spend(scalars.length);
    return scalars.map((node) => this.graph.result(region, node));
  }

  /** Merges another path's lanes into the current path. `selector` tells the lanes of the two paths apart. */
  #join(other: Path, selector = other.mask): void {
    const { graph } = this;
    if (other.mask === graph.false) return;
    if (this.isDead) this.values = other.values;
    graph.spend(this.values.size);
    for (const [variable, own] of this.values) {
      const theirs = other.values.get(variable);
      if (!theirs || theirs === own) continue;
      graph.spend(own.length);
      this.values.set(
        variable,
        own.map((node, i) => (node === theirs[i] ? node : selector.select(theirs[i], node))),
      );
    }
    this.#mask = this.#mask.or(other.mask);
  }
}
