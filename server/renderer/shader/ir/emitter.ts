// Turns a schedule into WebAssembly. Several vectors of four lanes run side by side, which keeps the processor busy
// while each waits for its previous result.
import { giveWay } from '../../../base/give-way.ts';
import { If, Loop, Return } from '../../../wasm/control.ts';
import { I32 } from '../../../wasm/scalars.ts';
import { declare } from '../../../wasm/value.ts';
import { I32x4 } from '../../../wasm/vectors.ts';
import { TIMED_OUT } from '../../binning/records.ts';
import { SAMPLE } from '../../sampling/requests.ts';
import { type InputName, Node, type Operation } from './node.ts';
import { isShift, PRIMITIVES, type Primitive } from './primitives.ts';
import type { RecordLayout } from './record.ts';
import type { Schedule, Section } from './schedule.ts';
import { Variables } from './variables.ts';

/** How many instructions the loops of one step may run. A step cannot pause, and this many take about 20 ms. */
const FUEL = 1 << 26;
/** Doing less work than this is quicker than branching around it. */
const WORTH_A_BRANCH = 48;
const LOOP_COST = 8;

export type SampleOperation = Extract<Operation, { kind: 'sample' }>;

/** What a stage gives its shader. */
export interface Environment {
  /** How many vectors run side by side. */
  readonly width: number;
  /** The addresses of the draw's record, and of a SAMPLE record for each vector. */
  readonly record: I32;
  readonly samples: I32;
  input(name: InputName, index: number, vector: number): I32x4;
  /** Fills in the results of the SAMPLE records. */
  sample(operation: SampleOperation): void;
}

/** Generates one step of a shader. If its fuel runs out, the function returns TIMED_OUT. */
export class Emitter {
  /** Roughly how many instructions the step has run. */
  readonly work: I32;
  readonly #variables: Variables;
  /** These hold the uniform operands of one operation. */
  readonly #loaded: I32x4[] = [];
  readonly #addresses = [0, 1, 2, 3].map(() => declare(I32));

  constructor(
    private readonly schedule: Schedule,
    private readonly layout: RecordLayout,
    private readonly environment: Environment,
  ) {
    this.#variables = new Variables(schedule);
    this.work = I32.of(schedule.main.cost * environment.width).keep();
    this.#steps(schedule.main);
  }

  /** One vector of an output, or of a node that is still needed. */
  read(node: Node, vector: number): I32x4 {
    if (node.isVarying) return this.#variables.of(node)[this.schedule.divergent.has(node) ? vector : 0];
    const offset = this.layout.values.get(node);
    return offset === undefined ? I32x4.of(node.bits as number) : I32x4.loadSplat(this.environment.record, offset);
  }

  #widthOf(node: Node): number {
    return this.schedule.divergent.has(node) ? this.environment.width : 1;
  }

  #define(node: Node, value: (vector: number) => I32x4): void {
    for (const [i, variable] of this.#variables.take(node, this.#widthOf(node)).entries()) variable.set(value(i));
  }

  #steps({ steps }: Section): void {
    for (const step of steps) {
      if (step instanceof Node) this.#node(step);
      else if (step.region.kind === 'loop') this.#loop(step);
      else this.#guard(step);
      this.#variables.release(step);
      giveWay(this.environment.width);
    }
  }

  #node(node: Node): void {
    const { environment } = this;
    const { operation, operands } = node;
    switch (operation.kind) {
      case 'primitive':
        return this.#define(node, this.#primitive(operation.name, operands));
      case 'input':
        return this.#define(node, (i) => environment.input(operation.name, operation.index, i));
      case 'gather': {
        const offset = (this.layout.tables.get(operation.table) as number) + 4 * operation.word;
        return this.#define(node, (i) => this.#gather(offset, operands[0], i));
      }
      case 'sample':
        for (let i = 0; i < environment.width; i++)
          for (const [n, field] of operation.fields.entries())
            this.read(operands[n], i).store(environment.samples, i * SAMPLE.size + field);
        return environment.sample(operation);
      case 'texel':
        return this.#define(node, (i) =>
          I32x4.load(environment.samples, i * SAMPLE.size + SAMPLE.result + 16 * operation.component),
        );
    }
  }

  #primitive(name: keyof typeof PRIMITIVES, operands: readonly Node[]): (vector: number) => I32x4 {
    const [value, count] = operands;
    if (isShift(name) && !this.schedule.divergent.has(count))
      return (i) => this.read(value, i)[name](count.bits ?? this.read(count, 0).lane(0));
    const shared = operands.map((operand, n) => {
      if (operand.isVarying) return undefined;
      this.#loaded[n] ??= declare(I32x4);
      this.#loaded[n].set(this.read(operand, 0));
      return this.#loaded[n];
    });
    const { emit }: Primitive = PRIMITIVES[name];
    return (i) => emit(...operands.map((operand, n) => shared[n] ?? this.read(operand, i)));
  }

  /** The index has been clamped to the table. */
  #gather(offset: number, index: Node, vector: number): I32x4 {
    const addresses = this.schedule.divergent.has(index) ? this.#addresses : this.#addresses.slice(0, 1);
    for (const [lane, address] of addresses.entries())
      address.set(this.environment.record.add(this.read(index, vector).lane(lane).shl(2)));
    const [first, ...others] = addresses;
    return others.reduce((all, address, i) => all.loadLane(i + 1, address, offset), I32x4.loadSplat(first, offset));
  }

  #any(condition: Node): I32 {
    const vectors = Array.from({ length: this.#widthOf(condition) }, (_, i) => this.read(condition, i));
    return vectors.reduce((any, vector) => any.or(vector)).any();
  }

  #setResults({ results }: Section): void {
    for (const node of results)
      for (const [i, variable] of this.#variables.of(node).entries()) variable.set(this.read(node.operands[0], i));
  }

  #guard(section: Section): void {
    const run = (): void => {
      this.#steps(section);
      this.#setResults(section);
    };
    // The results are set to zero here, so that V8 need not keep the variables' earlier contents alive.
    for (const node of section.results) this.#define(node, () => I32x4.of(0));
    const isWorthIt = section.hasLoops || section.cost * this.environment.width >= WORTH_A_BRANCH;
    if (isWorthIt) If(this.#any(section.region.condition as Node), run);
    else run();
  }

  #loop(section: Section): void {
    const { region, carried, results, cost } = section;
    for (const node of results) this.#variables.take(node, this.#widthOf(node));
    for (const node of carried) this.#define(node, (i) => this.read(node.operands[0], i));
    Loop((repeat) => {
      this.work.set(this.work.add(cost * this.environment.width + LOOP_COST));
      If(this.work.gt(FUEL), () => Return(I32.of(TIMED_OUT)));
      this.#steps(section);
      this.#setResults(section);
      const goesOn = this.#any(region.condition as Node).keep();
      const updates = carried.flatMap((node) => {
        const next = node.operands[1];
        // If the new value is itself a carried value, it must be read before it is replaced.
        const value = (i: number): I32x4 => (carried.includes(next) ? this.read(next, i).keep() : this.read(next, i));
        return next === node ? [] : this.#variables.of(node).map((variable, i) => [variable, value(i)]);
      });
      for (const [variable, value] of updates) variable.set(value);
      repeat(goesOn);
    });
  }
}
