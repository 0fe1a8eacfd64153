import type { Command } from '../../../../protocol/gl1/commands.ts';
import type { Budget } from '../../../base/budget.ts';
import type { Task } from '../../../base/task.ts';
import { NameSet } from '../name-set.ts';
import { type GeometryBlock, GeometryRecorder } from './list-geometry.ts';

/** A recorded command has the opcode and arguments that it had on the wire. */
export type ListNode = GeometryBlock | { readonly opcode: number; readonly args: readonly unknown[] };

export interface DisplayList {
  readonly nodes: ListNode[];
  /** What the session is charged for it. */
  bytes: number;
}

export interface OpenList extends DisplayList {
  readonly name: number;
  readonly mode: number;
  /** It ran out of memory, so EndList keeps the list that had its name (section 5.4). */
  hasFailed: boolean;
}

/** A list that is running, or the names that CallLists has yet to call. */
export type CallFrame =
  | { readonly list: number; next: number }
  | { readonly type: number; readonly names: Uint8Array; readonly base: number; next: number };

const LIST_BYTES = 256;
const COMMAND_BYTES = 320;
const BLOCK_BYTES = 1024;

function sizeOf(node: ListNode): number {
  if ('vertices' in node) return BLOCK_BYTES + node.vertices.byteLength + 8 * node.marks.length;
  return node.args.reduce<number>(
    (sum, arg) => sum + (arg instanceof Uint8Array ? COMMAND_BYTES + arg.length : 0),
    COMMAND_BYTES,
  );
}

/** A context's display lists (section 5.4). */
export class DisplayLists {
  readonly names: NameSet;
  /** A name that is in use and not here is that of an empty list. */
  readonly stored = new Map<number, DisplayList>();
  /** An explicit stack, so that a call can be paused, stopped or saved anywhere. */
  calling: CallFrame[] = [];
  open: OpenList | undefined;
  readonly #geometry: GeometryRecorder;

  constructor(
    private readonly budget: Budget,
    isIndexMode: boolean,
  ) {
    this.names = new NameSet(budget);
    this.#geometry = new GeometryRecorder(isIndexMode);
  }

  /** This and all that adds to a list throw OutOfMemory. */
  recordCommand({ opcode }: Command, args: readonly unknown[]): void {
    this.closeGeometry();
    this.add({ opcode: opcode as number, args });
  }

  *recordRun(run: Int32Array): Task {
    for (let at = this.#geometry.record(run, 0); at < run.length; at = this.#geometry.record(run, at)) {
      this.closeGeometry();
      yield;
    }
  }

  closeGeometry(): void {
    const block = this.#geometry.takeBlock();
    if (block) this.add(block);
  }

  /** Adds to the open list, unless that has failed. */
  add(node: ListNode): void {
    const { open } = this;
    if (!open || open.hasFailed) return;
    this.#charge(open, sizeOf(node));
    // A bin is a view of its whole batch.
    open.nodes.push(
      'args' in node
        ? { ...node, args: node.args.map((arg) => (arg instanceof Uint8Array ? new Uint8Array(arg) : arg)) }
        : node,
    );
  }

  /** Gives the open list its name. */
  finish(list: OpenList): void {
    try {
      this.closeGeometry();
      if (list.hasFailed) return;
      this.#charge(list, LIST_BYTES);
      this.names.set(list.name, 1, true);
      this.#drop(list.name);
      this.stored.set(list.name, { nodes: list.nodes, bytes: list.bytes });
      list.bytes = 0;
    } finally {
      this.budget.charge(-list.bytes);
      this.open = undefined;
    }
  }

  delete(first: number, count: number): void {
    const { stored } = this;
    const names = count < stored.size ? Array.from({ length: count }, (_, i) => first + i) : [...stored.keys()];
    for (const name of names) if (name >= first && name < first + count) this.#drop(name);
    this.names.set(first, count, false);
  }

  close(): void {
    this.delete(0, 2 ** 32);
    this.budget.charge(-(this.open?.bytes ?? 0));
  }

  #drop(name: number): void {
    this.budget.charge(-(this.stored.get(name)?.bytes ?? 0));
    this.stored.delete(name);
  }

  #charge(list: OpenList, bytes: number): void {
    try {
      this.budget.charge(bytes);
      list.bytes += bytes;
    } catch (error) {
      list.hasFailed = true;
      throw error;
    }
  }
}
