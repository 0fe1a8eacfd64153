// The vertex calls of a display list, stored as vertices that are ready to be transformed.
import { COMMAND_TABLE } from '../../../../protocol/gl1/command-table.ts';
import { badRequest } from '../../../../protocol/wire/errors.ts';
import { INPUT, VertexBuffer } from '../vertices/vertex-buffer.ts';

/** A mark is the mode of a Begin, or this for an End. */
export const END_MARK = -1;
const EVERY_ATTRIBUTE = -1;
const BLOCK_VERTICES = 2048;

/** The mark of the call at a position of a run, or undefined if that is neither Begin nor End. */
export function markAt(run: Int32Array, at: number): number | undefined {
  const opcode = run[at] & 0xff;
  if (opcode === COMMAND_TABLE.end.opcode) return END_MARK;
  if (opcode !== COMMAND_TABLE.begin.opcode) return undefined;
  if (run[at] >>> 8 !== 1) throw badRequest('a begin in a vertex run has one argument');
  return run[at + 1] >>> 0;
}

/** Consecutive vertex calls. They need not start or stop at a Begin or an End. */
export interface GeometryBlock {
  readonly vertices: Int32Array;
  /** Pairs of the number of vertices before a mark, and the mark. */
  readonly marks: readonly number[];
  /** The attributes that the calls set, and the values that those are left with. */
  readonly given: number;
  readonly current: readonly number[];
  /** For each attribute, how many vertices take the value that is current when the list is called. */
  readonly inherited: readonly number[];
}

export class GeometryRecorder extends VertexBuffer {
  #marks: number[] = [];

  constructor(isIndexMode: boolean) {
    super(isIndexMode);
    this.isAccepting = true;
  }

  /** Takes calls of a run until the block is full. Returns where it stopped. */
  record(run: Int32Array, first: number): number {
    if (this.words.length === 0) this.words = new Int32Array(BLOCK_VERTICES * INPUT.size);
    let at = this.decode(run, first, run.length, EVERY_ATTRIBUTE);
    while (at < run.length && this.#marks.length < 2 * BLOCK_VERTICES) {
      const mark = markAt(run, at);
      if (mark === undefined) break;
      this.#marks.push(this.count, mark);
      at = this.decode(run, at + 1 + (run[at] >>> 8), run.length, EVERY_ATTRIBUTE);
    }
    return at;
  }

  /** What has been recorded since the last block, if anything. */
  takeBlock(): GeometryBlock | undefined {
    const { count, given } = this;
    const marks = this.#marks;
    if (count === 0 && given === 0 && marks.length === 0) return undefined;
    this.count = this.given = 0;
    this.#marks = [];
    return {
      vertices: this.words.slice(0, count * INPUT.size),
      marks,
      given,
      current: [...this.current],
      inherited: this.firstGiven.map((first, attribute) => (given & (1 << attribute) ? first : count)),
    };
  }
}
