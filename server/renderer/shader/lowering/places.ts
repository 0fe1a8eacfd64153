// Parts of values, as fields, swizzles and indices name them. An index that is out of range is clamped.
import type { Variable } from '../../../../glsl/tree.ts';
import type { Graph } from '../ir/graph.ts';
import type { Node } from '../ir/node.ts';
import type { Scalars } from './flow.ts';
import { range } from './operators.ts';

/** Choosing among more values than this is slower than reading a table. */
const MAX_SELECTED = 4;

/**
 * An index that is known only when the shader runs. For each of its values, `moves` says by how many scalars the place
 * is shifted.
 */
interface Choice {
  readonly index: Node;
  readonly moves: readonly number[];
}

export class Place {
  /**
   * The place is `size` scalars from `first` on, or else the scalars of the swizzle. That is with every choice at its
   * first value.
   */
  constructor(
    readonly source: Variable | Scalars,
    readonly size: number,
    private readonly first = 0,
    readonly choices: readonly Choice[] = [],
    private readonly swizzle?: readonly number[],
  ) {}

  get positions(): number[] {
    return range(this.size).map((i) => this.#position(i));
  }

  part(start: number, size: number): Place {
    return new Place(this.source, size, this.#position(start), this.choices);
  }

  swizzled(components: readonly number[]): Place {
    const swizzle = components.map((component) => this.#position(component) - this.first);
    return new Place(this.source, components.length, this.first, this.choices, swizzle);
  }

  element(index: Node, isSigned: boolean, size: number): Place {
    const count = this.size / size;
    const clamped = (isSigned ? index.applyInt('intMax', 0) : index).applyInt('uintMin', count - 1);
    if (clamped.bits !== undefined || count === 1) return this.part((clamped.bits ?? 0) * size, size);
    index.graph.spend(count);
    const moves = range(count).map((i) => this.#position(i * size) - this.#position(0));
    return new Place(this.source, size, this.#position(0), [...this.choices, { index: clamped, moves }]);
  }

  /** Returns what the place's choices add to an address. `addressOf` gives the address of each scalar. */
  displacement(graph: Graph, addressOf: (position: number) => number): Node {
    const first = this.#position(0);
    return this.choices.reduce((sum, { index, moves }) => {
      const distances = moves.map((move) => addressOf(first + move) - addressOf(first));
      const isEven = distances.every((distance, i) => distance === i * distances[1]);
      const distance = isEven
        ? index.applyInt('intMul', distances[1])
        : pick(
            index,
            distances.map((each) => graph.int(each)),
          );
      return sum.apply('intAdd', distance);
    }, graph.int(0));
  }

  read(graph: Graph, whole: Scalars): Scalars {
    const { choices, positions } = this;
    graph.spend(positions.length);
    if (choices.some(({ moves }) => moves.length > MAX_SELECTED) && whole.every(({ isVarying }) => !isVarying)) {
      const [table, moved] = [graph.table({ nodes: whole }), this.displacement(graph, (position) => position)];
      return positions.map((word) => graph.node({ kind: 'gather', table, word }, [moved]));
    }
    const at = (position: number, depth: number): Node => {
      if (depth === choices.length) return whole[position];
      const { index, moves } = choices[depth];
      return pick(
        index,
        moves.map((move) => at(position + move, depth + 1)),
      );
    };
    return positions.map((position) => at(position, 0));
  }

  /** Returns the whole value with this part replaced. */
  written(graph: Graph, whole: Scalars, value: Scalars): Scalars {
    const { choices, positions } = this;
    graph.spend(whole.length);
    const changed = whole.slice();
    const write = (moved: number, isChosen: Node, depth: number): void => {
      if (depth < choices.length) {
        const { index, moves } = choices[depth];
        for (const [i, move] of moves.entries())
          write(moved + move, isChosen.and(index.applyInt('intEq', i)), depth + 1);
        return;
      }
      for (const [i, position] of positions.entries())
        changed[position + moved] =
          isChosen === graph.true ? value[i] : isChosen.select(value[i], changed[position + moved]);
    };
    write(0, graph.true, 0);
    return changed;
  }

  #position(scalar: number): number {
    return this.first + (this.swizzle ? this.swizzle[scalar] : scalar);
  }
}

const pick = (index: Node, values: Scalars): Node =>
  values.reduce((others, value, i) => index.applyInt('intEq', i).select(value, others));
