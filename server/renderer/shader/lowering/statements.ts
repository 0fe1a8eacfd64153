import type { Executable } from '../../../../glsl/executable.ts';
import type { FunctionDefinition, ShaderCode, Statement, Variable } from '../../../../glsl/tree.ts';
import { Graph } from '../ir/graph.ts';
import type { Node } from '../ir/node.ts';
import { effectsOf } from './effects.ts';
import { Expressions, temporary } from './expressions.ts';
import { Flow, type Scalars } from './flow.ts';
import { Storage } from './storage.ts';

type Of<Kind> = Extract<Statement, { kind: Kind }>;

/** A loop is unrolled if it has at most this many turns and operations, and the graph is still small. */
const MAX_UNROLLED = { turns: 32, turnsIfLeft: 4, size: 600, nodes: 30_000 };

/**
 * Lowers a whole shader, by running it on nodes instead of numbers with every function inlined. Throws
 * ShaderTooComplex.
 */
export class LoweredShader {
  readonly graph = new Graph();
  readonly discarded: Node;
  readonly #flow: Flow;
  readonly #storage: Storage;
  readonly #expressions: Expressions;
  /** Where the function that is being inlined puts its result. */
  #returned = temporary({ kind: 'void' });

  constructor(executable: Executable, { stage, globals, main }: ShaderCode) {
    const { graph } = this;
    // The pixels of a quad that lie outside their primitive still run, since derivatives need them.
    const flow = new Flow(graph, stage === 'vertex' ? graph.input('active') : graph.true);
    const storage = new Storage(graph, flow, executable);
    [this.#flow, this.#storage] = [flow, storage];
    const inline = (callee: FunctionDefinition): Scalars => this.#inline(callee);
    this.#expressions = new Expressions({ executable, stage, graph, flow, storage, inline });
    for (const variable of effectsOf(main.body).assigned)
      if (variable.storage === 'out' || variable.storage === 'builtin')
        flow.values.set(variable, storage.zeros(variable));
    for (const declaration of globals) this.#run(declaration);
    this.#inline(main);
    this.discarded = flow.discarded;
  }

  /** Returns an output's final value, if the shader may write it. A built-in output is asked for by name. */
  output(wanted: Variable | string): Scalars | undefined {
    const name = typeof wanted === 'string' ? wanted : wanted.storage === 'builtin' ? wanted.name : undefined;
    for (const [variable, value] of this.#flow.values)
      if (variable === wanted || (variable.storage === 'builtin' && variable.name === name)) return value;
    return undefined;
  }

  #inline({ returns, body }: FunctionDefinition): Scalars {
    const flow = this.#flow;
    const [outer, returned] = [this.#returned, temporary(returns)];
    this.#returned = returned;
    flow.values.set(returned, this.#storage.zeros(returned));
    flow.catching('return', () => this.#run(body));
    const result = flow.values.get(returned) as Scalars;
    flow.values.delete(returned);
    this.#returned = outer;
    return result;
  }

  #run(statement: Statement): void {
    const [flow, expressions] = [this.#flow, this.#expressions];
    this.graph.spend(4);
    switch (statement.kind) {
      case 'block':
        this.#runAll(statement.statements);
        for (const each of statement.statements) if (each.kind === 'declare') flow.values.delete(each.variable);
        return;
      case 'declare': {
        const { variable, value } = statement;
        const scalars = value ? expressions.evaluate(value) : this.#storage.zeros(variable);
        return void flow.values.set(variable, scalars);
      }
      case 'expression':
        return void expressions.evaluate(statement.expression);
      case 'if': {
        const { condition, ifTrue, ifFalse } = statement;
        return flow.branch(
          expressions.condition(condition),
          () => this.#run(ifTrue),
          ifFalse && (() => this.#run(ifFalse)),
        );
      }
      case 'loop':
        return this.#loop(statement);
      case 'switch':
        return this.#switch(statement);
      case 'return': {
        const result = statement.value && expressions.evaluate(statement.value);
        if (result) flow.values.set(this.#returned, result);
        return flow.jump('return');
      }
      default:
        return flow.jump(statement.kind);
    }
  }

  #runAll(statements: readonly Statement[]): void {
    this.#flow.sequence(statements.length, (i) => this.#run(statements[i]));
  }

  #switch({ selector, cases }: Of<'switch'>): void {
    const { graph } = this;
    const [value] = this.#expressions.evaluate(selector);
    const any = (masks: Node[]): Node => masks.reduce((all, mask) => all.or(mask), graph.false);
    const matches = cases.map(({ labels }) => any(labels.map((label) => value.applyInt('intEq', label))));
    const isUnmatched = any(matches).not();
    const conditions = cases.map(({ isDefault }, i) => (isDefault ? matches[i].or(isUnmatched) : matches[i]));
    if (!cases.some(({ isDefault }) => isDefault)) conditions.push(isUnmatched);
    // A later case may use what an earlier one declares.
    const declared = cases.flatMap(({ statements }) => statements.filter((each) => each.kind === 'declare'));
    for (const { variable } of declared) this.#flow.values.set(variable, this.#storage.zeros(variable));
    this.#flow.cases(conditions, (i) => this.#runAll(cases[i]?.statements ?? []));
  }

  #loop(loop: Of<'loop'>): void {
    const [flow, expressions] = [this.#flow, this.#expressions];
    const { condition, step, body, testsFirst } = loop;
    const test = (): void => condition && flow.branch(expressions.condition(condition).not(), () => flow.jump('break'));
    const run = (): void => flow.catching('continue', () => this.#run(body));
    const advance = (): void => step && void expressions.evaluate(step);
    const parts = testsFirst ? [test, run, advance] : [run, advance, test];
    const turns = this.#turnsToUnroll(loop);
    if (turns === undefined)
      flow.loop([...effectsOf(loop).assigned, this.#returned], () => flow.sequence(parts.length, (i) => parts[i]()));
    // The test after the last turn is the one that fails.
    else flow.catching('break', () => flow.sequence(turns * parts.length + 1, (i) => parts[i % parts.length]()));
  }

  /** Counts a short loop's turns by running its condition and its step alone. */
  #turnsToUnroll({ condition, step, body, testsFirst }: Of<'loop'>): number | undefined {
    const [{ graph }, flow, expressions] = [this, this.#flow, this.#expressions];
    if (!condition || !step || !testsFirst || graph.nodes.length > MAX_UNROLLED.nodes) return undefined;
    if (effectsOf(condition).mayDiscard || effectsOf(step).mayDiscard) return undefined;
    const { assigned, size, mayLeave } = effectsOf(body);
    const most = Math.min(
      mayLeave ? MAX_UNROLLED.turnsIfLeft : MAX_UNROLLED.turns,
      Math.max(1, MAX_UNROLLED.size / size),
    );
    const before = flow.copyValues();
    const unknown = graph.input('unknown');
    let turns: number | undefined;
    for (let turn = 0; turn <= most && turns === undefined; turn++) {
      const goesOn = expressions.condition(condition).bits;
      if (goesOn === undefined) break;
      if (!goesOn) turns = turn;
      for (const variable of assigned) {
        const scalars = flow.values.get(variable);
        graph.spend(scalars?.length ?? 1);
        if (scalars)
          flow.values.set(
            variable,
            scalars.map(() => unknown),
          );
      }
      expressions.evaluate(step);
    }
    flow.values = before;
    return turns;
  }
}
