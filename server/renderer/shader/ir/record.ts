// Values that are the same for a whole draw are computed once, by a prologue. It stores them in a record, which the
// shader then reads.
import { giveWay } from '../../../base/give-way.ts';
import type { ModuleBuilder } from '../../../wasm/module.ts';
import { I32 } from '../../../wasm/scalars.ts';
import { I32x4 } from '../../../wasm/vectors.ts';
import type { Graph } from './graph.ts';
import { Node } from './node.ts';
import { PRIMITIVES, type Primitive } from './primitives.ts';
import type { Schedule, Section } from './schedule.ts';

/** Words of a uniform block that go into the record as they are. `offset` is in bytes. */
export interface CopiedRange {
  readonly block: number;
  readonly first: number;
  readonly end: number;
  readonly offset: number;
}

/** Where each value lies in a shader's record. Offsets are in bytes. */
export class RecordLayout {
  /** V8 builds a vector constant from several instructions, so constants are read from the record too. */
  readonly values = new Map<Node, number>();
  readonly tables = new Map<number, number>();
  /** All that the prologue writes. */
  readonly stores: { readonly node: Node; readonly offset: number }[] = [];
  readonly copies: CopiedRange[] = [];
  size = 0;

  constructor(graph: Graph, { main, outputs, live }: Schedule) {
    this.#addSection(main);
    for (const output of outputs) this.#addValue(output);
    for (const { operation } of live) if (operation.kind === 'gather') this.#addTable(graph, operation.table);
    this.size = (this.size + 15) & -16;
  }

  #addSection({ region, steps, carried, results }: Section): void {
    if (region.condition) this.#addValue(region.condition);
    for (const step of [...carried, ...steps, ...results]) {
      giveWay();
      if (step instanceof Node) for (const operand of step.operands) this.#addValue(operand);
      else this.#addSection(step);
    }
  }

  #addValue(node: Node): void {
    if (node.isVarying || node.bits === 0 || node.bits === -1 || this.values.has(node)) return;
    this.values.set(node, this.size);
    this.#store(node);
  }

  #addTable(graph: Graph, number: number): void {
    if (this.tables.has(number)) return;
    this.tables.set(number, this.size);
    const table = graph.tables[number];
    if ('nodes' in table) for (const node of table.nodes) this.#store(node);
    else {
      this.copies.push({ ...table, offset: this.size });
      this.size += 4 * (table.end - table.first);
    }
  }

  #store(node: Node): void {
    this.stores.push({ node, offset: this.size });
    this.size += 4;
  }
}

/** Defines `run(record, blocks)`, where `blocks` is a list of the uniform blocks' addresses. */
export function definePrologue(module: ModuleBuilder, { live }: Schedule, { stores }: RecordLayout): void {
  module.define('run', (record, blocks) => {
    const computed = new Map<Node, I32x4>();
    const word = (node: Node): I32 => {
      const { operation, operands } = node;
      if (operation.kind === 'constant') return I32.of(operation.bits);
      if (operation.kind !== 'uniform') return (computed.get(node) as I32x4).lane(0);
      const block = I32.load(blocks, 4 * operation.block);
      return I32.load(operands.length > 0 ? block.add(word(operands[0]).shl(2)) : block, 4 * operation.word);
    };
    for (const node of live) {
      const { operation, operands, isVarying } = node;
      if (isVarying || operation.kind !== 'primitive') continue;
      giveWay();
      const { emit }: Primitive = PRIMITIVES[operation.name];
      computed.set(node, emit(...operands.map((each) => computed.get(each) ?? I32x4.splat(word(each)))).keep());
    }
    for (const { node, offset } of stores) word(node).store(record, offset);
  });
}
