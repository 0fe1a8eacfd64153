// Decides which nodes are computed, where, and in what order.
import { giveWay } from '../../../base/give-way.ts';
import type { Graph } from './graph.ts';
import { Node, type Region } from './node.ts';
import { isShift, PRIMITIVES } from './primitives.ts';

const COSTS = { constant: 0, uniform: 0, result: 0, carried: 1, texel: 1, gather: 8, input: 6, sample: 80 };

/** What one region runs. */
export interface Section {
  readonly region: Region;
  readonly steps: (Node | Section)[];
  readonly carried: Node[];
  readonly results: Node[];
  /** A rough count of the section's instructions, with one turn of each loop. */
  cost: number;
  hasLoops: boolean;
}

export interface Schedule {
  readonly main: Section;
  readonly outputs: readonly Node[];
  /** Every node that is needed, operands first. */
  readonly live: readonly Node[];
  /**
   * The varying nodes that may differ between lanes. The other nodes, such as most loop counters, are computed once for
   * all lanes.
   */
  readonly divergent: ReadonlySet<Node>;
}

function costOf({ operation, operands }: Node): number {
  if (operation.kind !== 'primitive') return COSTS[operation.kind];
  return isShift(operation.name) && operands[1].bits !== undefined ? 1 : PRIMITIVES[operation.name].cost;
}

/** The nodes that some outputs need, operands first. */
export function liveNodes(graph: Graph, outputs: readonly Node[]): Node[] {
  const live = new Set(outputs);
  const tables = new Set<number>();
  // A set's iterator also visits the elements that are added during the loop.
  for (const { operation, operands } of live) {
    giveWay();
    for (const operand of operands) live.add(operand);
    if ('region' in operation) live.add(operation.region.condition as Node);
    if (operation.kind !== 'gather' || tables.has(operation.table)) continue;
    tables.add(operation.table);
    const table = graph.tables[operation.table];
    if ('nodes' in table) for (const node of table.nodes) live.add(node);
  }
  return graph.nodes.filter((node) => live.has(node));
}

function divergentNodes(live: readonly Node[]): Set<Node> {
  const users: Node[][] = Array((live.at(-1)?.id ?? 0) + 1);
  for (const node of live) {
    giveWay();
    for (const { id } of node.operands) {
      users[id] ??= [];
      users[id].push(node);
    }
  }
  const divergent = new Set(live.filter(({ operation: { kind } }) => kind === 'input' || kind === 'sample'));
  for (const node of divergent) {
    giveWay();
    for (const user of users[node.id] ?? []) divergent.add(user);
  }
  return divergent;
}

const parentOf = (region: Region): Region => region.parent as Region;

function commonAncestor(first: Region, second: Region): Region {
  let [a, b] = [first, second];
  while (a !== b) {
    if (a.depth > b.depth) a = parentOf(a);
    else b = parentOf(b);
  }
  return a;
}

/** For each node, the outermost region in which its operands are known. */
function earliestRegions(root: Region, varying: readonly Node[]): Map<Node, Region> {
  const earliest = new Map<Node, Region>();
  for (const node of varying) {
    const { operation, operands } = node;
    let region = root;
    giveWay();
    if ('region' in operation) region = operation.kind === 'carried' ? operation.region : parentOf(operation.region);
    else
      for (const each of operands.map((operand) => earliest.get(operand) ?? root))
        if (each.depth > region.depth) region = each;
    earliest.set(node, region);
  }
  return earliest;
}

/** A node goes to the innermost region that holds all its uses, but outside every loop that does not change it. */
function placeNodes(root: Region, varying: readonly Node[], outputs: readonly Node[]): Map<Node, Region> {
  const earliest = earliestRegions(root, varying);
  const places = new Map<Node, Region>();
  const use = (node: Node, region: Region): void => {
    if (node.isVarying) places.set(node, commonAncestor(region, places.get(node) ?? region));
  };
  for (const output of outputs) use(output, root);
  for (const { operation, operands } of varying) {
    if (!('region' in operation)) continue;
    const { region } = operation;
    use(region.condition as Node, region.kind === 'loop' ? region : parentOf(region));
    use(operands.at(-1) as Node, region);
    if (operation.kind === 'carried') use(operands[0], parentOf(region));
  }
  for (const node of varying.toReversed()) {
    if ('region' in node.operation) continue;
    let place = places.get(node) as Region;
    giveWay();
    const { depth } = earliest.get(node) as Region;
    for (let region = place; region.depth > depth; region = parentOf(region))
      if (region.kind === 'loop') place = parentOf(region);
    places.set(node, place);
    for (const operand of node.operands) use(operand, place);
  }
  return places;
}

/** Moves each input down to just before its first use. */
function delayInputs(section: Section, waiting: Set<Node>): void {
  const usesOf = (step: Node | Section): Node[] =>
    step instanceof Node
      ? step.operands
      : [step.region.condition as Node, ...[...step.steps, ...step.carried, ...step.results].flatMap(usesOf)];
  const steps = section.steps.splice(0);
  for (const step of steps) {
    giveWay();
    if (step instanceof Node && waiting.has(step)) continue;
    if (waiting.size > 0) for (const used of usesOf(step)) if (waiting.delete(used)) section.steps.push(used);
    section.steps.push(step);
  }
  section.steps.push(...waiting);
}

function finish(section: Section): void {
  const position = (step: Node | Section): number => (step instanceof Node ? step.id : step.region.end - 0.5);
  section.steps.sort((a, b) => position(a) - position(b));
  section.hasLoops = section.region.kind === 'loop';
  section.cost = section.carried.length;
  const inputs = new Set<Node>();
  for (const step of section.steps) {
    if (step instanceof Node) {
      section.cost += costOf(step);
      if (step.operation.kind === 'input') inputs.add(step);
      continue;
    }
    finish(step);
    section.cost += step.cost;
    section.hasLoops ||= step.hasLoops;
  }
  if (inputs.size > 0) delayInputs(section, inputs);
}

export function schedule(graph: Graph, outputs: readonly Node[]): Schedule {
  const live = liveNodes(graph, outputs);
  const varying = live.filter(({ isVarying }) => isVarying);
  const places = placeNodes(graph.root, varying, outputs);
  const sections = new Map<Region, Section>();
  const sectionOf = (region: Region): Section => {
    let section = sections.get(region);
    if (section) return section;
    section = { region, steps: [], carried: [], results: [], cost: 0, hasLoops: false };
    sections.set(region, section);
    if (region.parent) sectionOf(region.parent).steps.push(section);
    return section;
  };
  for (const node of varying) {
    const { operation, operands } = node;
    giveWay();
    if ('region' in operation)
      sectionOf(operation.region)[operation.kind === 'carried' ? 'carried' : 'results'].push(node);
    // A texel must be read before the next sample replaces it.
    else sectionOf(places.get(operation.kind === 'texel' ? operands[0] : node) as Region).steps.push(node);
  }
  const main = sectionOf(graph.root);
  finish(main);
  return { main, outputs, live, divergent: divergentNodes(live) };
}
