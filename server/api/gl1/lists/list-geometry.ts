import type { Attribute } from '../../../renderer/device.ts';
import { afterVertexCall, INPUT, markAt, VertexCollector } from '../vertices/collector.ts';
import { STREAM_VERTICES } from '../vertices/stream.ts';

const EVERY_ATTRIBUTE = -1;
/** A block holds twice as many vertices as the stream's buffer. */
const BLOCK_VERTICES = 2 * STREAM_VERTICES;

/** Consecutive vertex calls. They need not start or stop at a Begin or an End. */
export interface GeometryBlock {
  readonly vertices: Int32Array;
  /** The attributes that describe the vertices in a buffer of the device, if the block has one of its own. */
  readonly attributes?: readonly Attribute[];
  /** The Begins and Ends, as pairs of two numbers: how many vertices come before the mark, and the mark itself. */
  readonly marks: readonly number[];
  /** The bits of the attributes that the calls set, and the current values after the last call. */
  readonly given: number;
  readonly current: readonly number[];
  /** For each attribute, how many vertices take the value that is current when the list is called. */
  readonly inherited: readonly number[];
}

export class GeometryRecorder extends VertexCollector {
  #marks: number[] = [];

  constructor(isIndexMode: boolean) {
    super(isIndexMode);
    this.isAccepting = true;
  }

  /** Takes calls of a run until the block is full. Returns where it stopped. */
  record(run: Int32Array, first: number, end: number): number {
    if (this.words.length === 0) this.words = new Int32Array(BLOCK_VERTICES * INPUT.size);
    let at = this.decode(run, first, end, EVERY_ATTRIBUTE);
    while (at < end && this.#marks.length < 2 * BLOCK_VERTICES) {
      const mark = markAt(run, at);
      if (mark === undefined) break;
      this.#marks.push(this.count, mark);
      at = this.decode(run, afterVertexCall(run, at), end, EVERY_ATTRIBUTE);
    }
    return at;
  }

  /** What has been recorded since the last block, if anything. Its vertices last until the next call is recorded. */
  takeBlock(): GeometryBlock | undefined {
    const { count, given } = this;
    const marks = this.#marks;
    if (count === 0 && given === 0 && marks.length === 0) return undefined;
    this.count = this.given = 0;
    this.#marks = [];
    return {
      vertices: this.words.subarray(0, count * INPUT.size),
      marks,
      given,
      current: [...this.current],
      inherited: this.firstGiven.map((first, attribute) => (given & (1 << attribute) ? first : count)),
    };
  }
}
