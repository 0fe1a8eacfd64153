import { createHash } from 'node:crypto';
import { giveWay } from '../../base/give-way.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { ShaderTooComplex } from './errors.ts';
import type { SampleOperation } from './ir/emitter.ts';
import type { Graph } from './ir/graph.ts';
import type { InputName, Node, Region } from './ir/node.ts';
import { definePrologue, RecordLayout } from './ir/record.ts';
import { type Schedule, schedule } from './ir/schedule.ts';

/** V8 takes seconds to compile more, and a function may have at most 50,000 variables. */
const MAX_OPERATIONS = 150_000;
const MAX_UNIFORM_OPERATIONS = 40_000;

function checkCount(count: number, most: number, what: string): void {
  if (count > most) throw new ShaderTooComplex(`the shader has more than ${most} ${what}, with calls inlined`);
}

function hashOf(graph: Graph, { live, outputs }: Schedule, use: unknown): string {
  const ids = (nodes: readonly Node[]): string => `${nodes.map(({ id }) => id)}`;
  const describe = ({ kind, depth, first, end, condition }: Region): string =>
    `${[kind, depth, first, end, condition?.id]}`;
  const lines = live.map(({ id, operation, operands }) => {
    giveWay();
    if (operation.kind === 'primitive') return `${id} ${operation.name} ${ids(operands)}`;
    return `${id} ${'region' in operation ? operation.kind + describe(operation.region) : JSON.stringify(operation)} ${ids(operands)}`;
  });
  const tables = graph.tables.map((table) => ('nodes' in table ? ids(table.nodes) : table));
  return createHash('sha256')
    .update(JSON.stringify([use, tables, ids(outputs)]) + lines.join('\n'))
    .digest('base64url');
}

/** One stage of a program, ready to be emitted. `use` says what its inputs and outputs stand for, as plain data. */
export class CompiledShader<Use = unknown> {
  readonly schedule: Schedule;
  readonly record: RecordLayout;
  /** The different ways in which the shader samples textures. */
  readonly samples: SampleOperation[] = [];
  readonly #inputs = new Set<string>();
  readonly #sampleNumbers = new Map<string, number>();
  readonly #hash: string;

  /** Throws ShaderTooComplex. */
  constructor(
    graph: Graph,
    outputs: readonly Node[],
    readonly use: Use,
  ) {
    this.schedule = schedule(graph, outputs);
    const { live } = this.schedule;
    const uniformOperations = live.filter(({ isVarying, operation }) => !isVarying && operation.kind === 'primitive');
    checkCount(live.length, MAX_OPERATIONS, 'operations on scalars that its results need');
    checkCount(uniformOperations.length, MAX_UNIFORM_OPERATIONS, 'operations on uniforms alone');
    this.record = new RecordLayout(graph, this.schedule);
    for (const { operation } of live) {
      if (operation.kind === 'input') this.#inputs.add(operation.name).add(operation.name + operation.index);
      if (operation.kind === 'sample' && this.numberOf(operation) < 0)
        this.#sampleNumbers.set(
          JSON.stringify([operation.sampler, operation.request]),
          this.samples.push(operation) - 1,
        );
    }
    this.#hash = hashOf(graph, this.schedule, use);
  }

  reads(name: InputName, index?: number): boolean {
    return this.#inputs.has(name + (index ?? ''));
  }

  /** Returns a sample's index in `samples`. */
  numberOf({ sampler, request }: SampleOperation): number {
    return this.#sampleNumbers.get(JSON.stringify([sampler, request])) ?? -1;
  }

  /**
   * In a routine's key, the shader is represented by the hash of its code, so sessions that run the same shader share
   * their routines.
   */
  toJSON(): string {
    return this.#hash;
  }
}

export function generatePrologue(module: ModuleBuilder, shader: CompiledShader): void {
  definePrologue(module, shader.schedule, shader.record);
}
