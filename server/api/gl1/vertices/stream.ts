import type { Task } from '../../../base/task.ts';
import type { DrawState } from '../../../renderer/fixed-function/state.ts';
import type { Carry, Pipeline } from '../../../renderer/pipeline.ts';
import type { Piece } from '../../../renderer/vertex/assembly.ts';
import { VertexBuffer } from './vertex-buffer.ts';

/** A context's vertices on their way to the pipeline. They wait until the buffer is full or some state changes. */
export class VertexStream extends VertexBuffer {
  /** The mode of the Begin that is open, and how many of its vertices have been drawn. */
  mode: number | undefined;
  drawn = 0;
  readonly carry: Carry = { vertices: new Int32Array(0), stippleCounter: 0 };
  #pieces: Piece[] = [];
  /** Where the open primitive's vertices start in the buffer. */
  #start = 0;

  get isPending(): boolean {
    return this.count > 0 || this.#pieces.length > 0;
  }

  begin(mode: number, pipeline: Pipeline): void {
    this.words = pipeline.input;
    this.mode = mode;
    this.isAccepting = true;
    this.#start = this.count;
  }

  end(): void {
    this.#closePiece(true);
    this.mode = undefined;
    this.isAccepting = false;
    this.drawn = 0;
  }

  /** The vertices are gone afterwards, even if drawing them throws. */
  *flush(pipeline: Pipeline, drawState: () => Task<DrawState>): Task {
    if (this.count > this.#start) this.#closePiece(false);
    const [count, pieces] = [this.count, this.#pieces];
    this.count = this.#start = 0;
    this.#pieces = [];
    if (pieces.length > 0) yield* pipeline.draw(yield* drawState(), count, pieces, this.carry);
  }

  #closePiece(isLast: boolean): void {
    const count = this.count - this.#start;
    if (count + this.drawn > 0) this.#pieces.push({ mode: this.mode as number, before: this.drawn, count, isLast });
    this.drawn += count;
    this.#start = this.count;
  }
}
