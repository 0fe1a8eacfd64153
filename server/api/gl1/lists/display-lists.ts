import { bytesOf } from '../../../../protocol/gl/elements.ts';
import type { Command } from '../../../../protocol/gl1/commands.ts';
import type { Device } from '../../../renderer/device.ts';
import { NameSet } from '../name-set.ts';
import { INPUT } from '../vertices/collector.ts';
import { attributesIn, VERTEX_BYTES, wordsOf } from '../vertices/stream.ts';
import { type GeometryBlock, GeometryRecorder } from './list-geometry.ts';

/** A recorded command has the opcode and arguments that it had on the wire. */
interface RecordedCommand {
  readonly opcode: number;
  readonly args: readonly unknown[];
}

export type ListNode = GeometryBlock | RecordedCommand;

export interface DisplayList {
  readonly nodes: ListNode[];
  /** What the session is charged for it. */
  bytes: number;
}

export interface OpenList extends DisplayList {
  readonly name: number;
  readonly mode: number;
  /** Set if the list ran out of memory. EndList then keeps the old list of that name (section 5.4). */
  hasFailed: boolean;
}

/** A list that is running, or the names that CallLists has yet to call. */
export type CallFrame =
  | { readonly list: number; next: number }
  | { readonly type: number; readonly names: Uint8Array; readonly base: number; next: number };

const LIST_BYTES = 256;
const COMMAND_BYTES = 320;
const BLOCK_BYTES = 1024;
/**
 * A block of at least this many vertices is drawn straight from its own buffer. A smaller one is copied into the
 * stream, and drawn with its neighbours.
 */
const WORTH_A_DRAW = 96;

function sizeOf(node: ListNode): number {
  if ('vertices' in node) return BLOCK_BYTES + (node.attributes ? 0 : node.vertices.byteLength) + 8 * node.marks.length;
  return node.args.reduce<number>(
    (sum, arg) => sum + (arg instanceof Uint8Array ? COMMAND_BYTES + arg.length : 0),
    COMMAND_BYTES,
  );
}

/** A bin is a view of its whole batch, so it is copied. */
const keepCommand = ({ opcode, args }: RecordedCommand): RecordedCommand => ({
  opcode,
  args: args.map((arg) => (arg instanceof Uint8Array ? new Uint8Array(arg) : arg)),
});

/** A context's display lists (section 5.4). */
export class DisplayLists {
  readonly names: NameSet;
  /** The lists by name. A name that is in use but is not here has an empty list. */
  readonly stored = new Map<number, DisplayList>();
  /**
   * The calls in progress are kept on this stack, and not on JavaScript's, so that they can be paused, stopped or saved
   * anywhere.
   */
  calling: CallFrame[] = [];
  open: OpenList | undefined;
  readonly #geometry: GeometryRecorder;

  constructor(
    private readonly device: Device,
    isIndexMode: boolean,
  ) {
    this.names = new NameSet(device.budget);
    this.#geometry = new GeometryRecorder(isIndexMode);
  }

  /** This method, and every other that adds to a list, may throw OutOfMemory. */
  recordCommand({ opcode }: Command, args: readonly unknown[]): void {
    this.closeGeometry();
    this.add({ opcode: opcode as number, args });
  }

  /** Takes the vertex calls of a run between two positions. */
  recordRun(run: Int32Array, first: number, end: number): void {
    for (let at = this.#geometry.record(run, first, end); at < end; at = this.#geometry.record(run, at, end))
      this.closeGeometry();
  }

  closeGeometry(): void {
    const block = this.#geometry.takeBlock();
    if (block) this.add(block);
  }

  /** Adds to the open list, unless that has failed. */
  add(node: ListNode): void {
    const { open } = this;
    if (!open || open.hasFailed) return;
    // The flag stays set if anything below throws.
    open.hasFailed = true;
    const kept = 'vertices' in node ? this.#keepBlock(node) : keepCommand(node);
    open.nodes.push(kept);
    this.#charge(open, sizeOf(kept));
    open.hasFailed = false;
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
      this.open = undefined;
    } finally {
      if (this.open) this.#free(this.open);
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
    if (this.open) this.#free(this.open);
  }

  #keepBlock(block: GeometryBlock): GeometryBlock {
    const { vertices } = block;
    if (vertices.length < WORTH_A_DRAW * INPUT.size)
      return { ...block, vertices: vertices.slice(), attributes: undefined };
    const buffer = this.device.createBuffer(vertices.byteLength);
    buffer.write(0, bytesOf(vertices));
    return { ...block, vertices: wordsOf(buffer), attributes: attributesIn(buffer, 0, VERTEX_BYTES) };
  }

  #drop(name: number): void {
    const list = this.stored.get(name);
    if (list) this.#free(list);
    this.stored.delete(name);
  }

  #free({ nodes, bytes }: DisplayList): void {
    this.device.budget.charge(-bytes);
    for (const node of nodes) if ('vertices' in node) node.attributes?.[0].buffer.free();
  }

  #charge(list: OpenList, bytes: number): void {
    this.device.budget.charge(bytes);
    list.bytes += bytes;
  }
}
