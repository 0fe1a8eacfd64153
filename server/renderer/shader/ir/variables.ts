import { giveWay } from '../../../base/give-way.ts';
import { declare } from '../../../wasm/value.ts';
import { I32x4 } from '../../../wasm/vectors.ts';
import { Node } from './node.ts';
import type { Schedule, Section } from './schedule.ts';

/**
 * Gives nodes WebAssembly variables, and takes them back after their last use. V8 spends time on each variable at each
 * branch, so there must be few.
 */
export class Variables {
  readonly #held = new Map<Node, I32x4[]>();
  readonly #free: I32x4[] = [];
  /** For each step, the nodes that nothing after it needs. */
  readonly #ending = new Map<Node | Section, Node[]>();

  constructor({ main, outputs }: Schedule) {
    const lastUses = new Map<Node, Node | Section>();
    this.#findLastUses([main], new Map(), lastUses);
    for (const output of outputs) lastUses.delete(output);
    for (const [node, step] of lastUses) {
      giveWay();
      if (this.#ending.has(step)) this.#ending.get(step)?.push(node);
      else this.#ending.set(step, [node]);
    }
  }

  take(node: Node, count: number): I32x4[] {
    const variables = Array.from({ length: count }, () => this.#free.pop() ?? declare(I32x4));
    this.#held.set(node, variables);
    return variables;
  }

  of(node: Node): I32x4[] {
    return this.#held.get(node) as I32x4[];
  }

  release(step: Node | Section): void {
    for (const node of this.#ending.get(step) ?? []) this.#free.push(...(this.#held.get(node) ?? []));
  }

  /**
   * `open` lists the enclosing sections, outermost first. A value from outside a loop must stay alive until the loop
   * ends.
   */
  #findLastUses(open: Section[], depths: Map<Node, number>, lastUses: Map<Node, Node | Section>): void {
    const section = open[open.length - 1];
    const { region, carried, steps, results } = section;
    const use = (node: Node, step: Node | Section): void => {
      const depth = depths.get(node);
      if (depth === undefined) return;
      lastUses.set(node, open.find((each, i) => i > depth && each.region.kind === 'loop') ?? step);
    };
    for (const node of carried) depths.set(node, region.depth);
    for (const step of steps) {
      giveWay();
      if (step instanceof Node) {
        depths.set(step, region.depth);
        for (const operand of step.operands) use(operand, step);
      } else this.#findLastUses([...open, step], depths, lastUses);
    }
    if (region.condition) use(region.condition, section);
    for (const node of [...carried, ...results]) for (const operand of node.operands) use(operand, section);
    for (const node of carried) use(node, section);
    for (const node of results) depths.set(node, region.depth - 1);
  }
}
