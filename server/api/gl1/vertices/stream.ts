import type { Task } from '../../../base/task.ts';
import type {
  Attribute,
  Carry,
  Device,
  DrawState,
  FixedUniforms,
  UniformRun,
  VertexBuffer,
  VertexFormat,
  VertexRange,
} from '../../../renderer/device.ts';
import { FIXED_ATTRIBUTES } from '../../../renderer/device.ts';
import { TOPOLOGIES } from '../../enums.ts';
import { INPUT, VertexCollector } from './collector.ts';

/** This is a multiple of 3 and 4, so that a full buffer seldom cuts a triangle or a quadrilateral in two. */
export const STREAM_VERTICES = 1020;
export const VERTEX_BYTES = 4 * INPUT.size;

const floats = (size: number): VertexFormat => ({ type: 'float32', size, scaling: 'none' });
const FORMATS_BY_NAME = {
  position: floats(4),
  color: floats(4),
  texCoord: floats(4),
  normal: floats(3),
  edgeFlag: floats(1),
};

export const wordsOf = ({ bytes }: VertexBuffer): Int32Array =>
  new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);

/** The attributes of vertices that lie in a buffer as INPUT says. */
export function attributesIn(buffer: VertexBuffer, start: number, stride: number): Attribute[] {
  const attributes: Attribute[] = [];
  for (const [name, format] of Object.entries(FORMATS_BY_NAME) as [keyof typeof FORMATS_BY_NAME, VertexFormat][])
    attributes[FIXED_ATTRIBUTES[name]] = { buffer, offset: start + 4 * INPUT[name], stride, format };
  return attributes;
}

/** The stream's memory in the device: its vertices, and then one with the current values. */
interface Storage {
  readonly buffer: VertexBuffer;
  readonly vertices: Attribute[];
  readonly current: Attribute[];
  readonly currentWords: Int32Array;
}

interface WaitingDraw {
  readonly state: DrawState<FixedUniforms>;
  readonly first: number;
  readonly ranges: VertexRange[];
  readonly runs: UniformRun<FixedUniforms>[];
}

/**
 * A context's vertices on their way to the device. They wait here, even across changes of state, until the buffer is
 * full or a command needs them drawn. New uniforms start a new run within the current draw, and any other change of
 * state starts a new draw.
 */
export class VertexStream extends VertexCollector {
  /** The mode of the Begin that is open, and how many of its vertices have been drawn. */
  mode: number | undefined;
  drawn = 0;
  readonly carry: Carry = { vertices: [], stippleCounter: 0 };
  #storage: Storage | undefined;
  #draws: WaitingDraw[] = [];
  #state!: DrawState<FixedUniforms>;
  #uniforms!: FixedUniforms;
  /** The draw that takes the next vertices, once it has any. */
  #open: WaitingDraw | undefined;
  /** The first vertex that is not in a range yet, and the first that is not in a run yet. */
  #rangeStart = 0;
  #runStart = 0;

  constructor(
    private readonly device: Device,
    isIndexMode: boolean,
  ) {
    super(isIndexMode);
  }

  get isPending(): boolean {
    return this.count > 0 || this.#draws.length > 0;
  }

  /** Sets what the next vertices are drawn with. Between Begin and End only the uniforms can change. */
  use(state: DrawState<FixedUniforms>, uniforms: FixedUniforms): void {
    if (state === this.#state && uniforms === this.#uniforms) return;
    this.#closeRun();
    if (state !== this.#state) this.#open = undefined;
    this.#state = state;
    this.#uniforms = uniforms;
  }

  /** Throws OutOfMemory. */
  begin(mode: number): void {
    this.#requireStorage();
    this.mode = mode;
    this.isAccepting = true;
  }

  end(): void {
    this.#closeRange(true);
    this.mode = undefined;
    this.isAccepting = false;
    this.drawn = 0;
  }

  /** Passes over vertices that lie outside Begin and End, in a buffer that `flush` will be given. */
  skip(count: number): void {
    this.#closeRun();
    this.#open = undefined;
    this.count = this.#rangeStart = this.#runStart = this.count + count;
  }

  /** The memory of its vertices, which another draw may use while none are pending. Throws OutOfMemory. */
  get idleBuffer(): VertexBuffer {
    return this.#requireStorage().buffer;
  }

  /**
   * Returns attributes that give every vertex the current values. They are valid until the next call of this method.
   * Throws OutOfMemory.
   */
  currentAttributes(): Attribute[] {
    const { current, currentWords } = this.#requireStorage();
    for (let i = 0; i < INPUT.size; i++) currentWords[i] = this.current[i];
    return [...current];
  }

  /**
   * Draws the waiting vertices. They lie in the stream's own buffer, unless other attributes are given. They are
   * discarded even if this throws.
   */
  *flush(attributes = this.#storage?.vertices ?? []): Task {
    if (this.count > this.#rangeStart) this.#closeRange(false);
    this.#closeRun();
    const draws = this.#draws;
    this.#draws = [];
    this.#open = undefined;
    this.count = this.#rangeStart = this.#runStart = 0;
    for (const { state, first, ranges, runs } of draws) {
      yield* this.device.draw(state, { attributes, first, indices: undefined, ranges, runs, carry: this.carry });
      if (draws.length > 1) yield;
    }
  }

  close(): void {
    this.#storage?.buffer.free();
  }

  #requireStorage(): Storage {
    if (this.#storage) return this.#storage;
    const buffer = this.device.createBuffer((STREAM_VERTICES + 1) * VERTEX_BYTES);
    this.words = wordsOf(buffer).subarray(0, STREAM_VERTICES * INPUT.size);
    this.#storage = {
      buffer,
      vertices: attributesIn(buffer, 0, VERTEX_BYTES),
      current: attributesIn(buffer, STREAM_VERTICES * VERTEX_BYTES, 0),
      currentWords: wordsOf(buffer).subarray(STREAM_VERTICES * INPUT.size),
    };
    return this.#storage;
  }

  #openDraw(): WaitingDraw {
    if (!this.#open) {
      this.#open = { state: this.#state, first: Math.min(this.#rangeStart, this.#runStart), ranges: [], runs: [] };
      this.#draws.push(this.#open);
    }
    return this.#open;
  }

  #closeRun(): void {
    if (this.count === this.#runStart) return;
    const { first, runs } = this.#openDraw();
    runs.push({ end: this.count - first, uniforms: this.#uniforms });
    this.#runStart = this.count;
  }

  #closeRange(isLast: boolean): void {
    const count = this.count - this.#rangeStart;
    if (count + this.drawn > 0)
      this.#openDraw().ranges.push({ topology: TOPOLOGIES[this.mode as number], before: this.drawn, count, isLast });
    this.drawn += count;
    this.#rangeStart = this.count;
  }
}
