import { giveWay } from '../../../base/give-way.ts';
import { ShaderTooComplex } from '../errors.ts';
import { type InputName, Node, type Operand, type Operation, Region, type Table } from './node.ts';
import { bitsOf, PRIMITIVES, type Primitive, type PrimitiveName } from './primitives.ts';
import { COMMUTATIVE, simplify } from './simplify.ts';

/** Bounds the time and memory of building a graph, to about a second. Each operation counts NODE_WORK. */
const MAX_WORK = 12_000_000;
const NODE_WORK = 32;

/** Makes nodes. Constants are folded, and the same operation on the same operands is the same node. */
export class Graph {
  readonly nodes: Node[] = [];
  readonly tables: Table[] = [];
  readonly root = new Region('root', undefined, 0);
  readonly #known = new Map<string | number, Node>();
  readonly #tableNumbers = new Map<string, number>();
  readonly true = this.int(-1);
  readonly false = this.int(0);
  #region = this.root;
  #work = 0;

  /** Throws ShaderTooComplex. */
  spend(work: number): void {
    this.#work += work;
    if (this.#work > MAX_WORK)
      throw new ShaderTooComplex(
        `the shader has more than ${MAX_WORK / NODE_WORK} operations on scalars with calls inlined`,
      );
    giveWay(work / NODE_WORK);
  }

  int(value: number): Node {
    const bits = value | 0;
    return this.#known.get(bits) ?? this.#add(bits, { kind: 'constant', bits }, [], false);
  }

  float(value: number): Node {
    return this.int(bitsOf(value));
  }

  apply(name: PrimitiveName, ...given: Operand[]): Node {
    this.spend(NODE_WORK);
    const operands = given.map((each) => (typeof each === 'number' ? this.float(each) : each));
    const { fold }: Primitive = PRIMITIVES[name];
    if (fold && operands.every(({ bits }) => bits !== undefined))
      return this.int(fold(...operands.map(({ bits }) => bits as number)));
    if (COMMUTATIVE.has(name)) {
      const [a, b] = operands;
      if (a.bits !== undefined || (b.bits === undefined && a.id > b.id)) operands.reverse();
    }
    const simpler = simplify(name, operands);
    if (simpler) return simpler;
    let key: string = name;
    for (const { id } of operands) key += ` ${id}`;
    const isVarying = operands.some((operand) => operand.isVarying);
    return this.#known.get(key) ?? this.#add(key, { kind: 'primitive', name }, operands, isVarying);
  }

  input(name: InputName, index = 0): Node {
    return this.node({ kind: 'input', name, index }, []);
  }

  /** Makes the node of an operation that is plain data. Unless it reads a uniform, the node counts as varying. */
  node(operation: Exclude<Operation, { region: Region }>, operands: Node[]): Node {
    this.spend(2 * NODE_WORK);
    const key = JSON.stringify(operation) + operands.map(({ id }) => id);
    return this.#known.get(key) ?? this.#add(key, operation, operands, operation.kind !== 'uniform');
  }

  /** Returns the number of a table. */
  table(table: Table): number {
    this.spend('nodes' in table ? table.nodes.length : 1);
    const key = 'nodes' in table ? `${table.nodes.map(({ id }) => id)}` : JSON.stringify(table);
    const number = this.#tableNumbers.get(key) ?? this.tables.push(table) - 1;
    this.#tableNumbers.set(key, number);
    return number;
  }

  /**
   * Builds a region within the current one. Afterwards, the nodes that were made inside it may be used only through
   * `result`.
   */
  enclose(kind: 'guard' | 'loop', build: (region: Region) => Node): Region {
    this.spend(NODE_WORK);
    const parent = this.#region;
    const region = new Region(kind, parent, this.nodes.length);
    this.#region = region;
    region.condition = build(region);
    region.end = this.nodes.length;
    this.#region = parent;
    return region;
  }

  /** Returns the value that a node of a region has after that region. */
  result(region: Region, node: Node): Node {
    if (node.id < region.first || !node.isVarying) return node;
    this.spend(NODE_WORK);
    const key = `result ${region.depth} ${region.first} ${node.id}`;
    return this.#known.get(key) ?? this.#add(key, { kind: 'result', region }, [node], true);
  }

  /** Makes a value that is carried from one turn of a loop to the next. The caller sets its second operand later. */
  carried(region: Region, initial: Node): Node {
    this.spend(NODE_WORK);
    return this.#add(`carried ${this.nodes.length}`, { kind: 'carried', region }, [initial, initial], true);
  }

  #add(key: string | number, operation: Operation, operands: Node[], isVarying: boolean): Node {
    const node = new Node(this, this.nodes.length, operation, operands, isVarying);
    this.nodes.push(node);
    this.#known.set(key, node);
    return node;
  }
}
