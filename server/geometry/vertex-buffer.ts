import { COMMAND_TABLE } from '../../protocol/command-table.ts';
import { badRequest } from '../../protocol/errors.ts';
import { floatBits } from '../raster/formats.ts';

/** A vertex as it was given is 16 floats. These are the positions of its attributes. */
export const INPUT = { position: 0, color: 4, texCoord: 8, normal: 12, edgeFlag: 15, size: 16 };
/** `color` is the index in colour-index mode. The current value that the mode does not use is kept here. */
export const UNUSED_COLOR = 16;

/** The current values: each one's position and length. A mask of them has bit i for the ith. */
export const ATTRIBUTES = [
  [INPUT.color, 4],
  [INPUT.texCoord, 4],
  [INPUT.normal, 3],
  [INPUT.edgeFlag, 1],
  [UNUSED_COLOR, 4],
] as const;
export const ATTRIBUTE_BITS = { color: 1, texCoord: 2, normal: 4, edgeFlag: 8, unusedColor: 16 };

const ONE = floatBits(1);
const { begin, end, vertex, color, index, normal, texCoord, edgeFlag } = COMMAND_TABLE;
const [BEGIN, END, VERTEX, COLOR, INDEX, NORMAL, TEX_COORD, EDGE_FLAG] = [
  begin,
  end,
  vertex,
  color,
  index,
  normal,
  texCoord,
  edgeFlag,
].map((row) => row.opcode);

/** Where vertices are collected, with the current values that they take. Floats are handled as their bits. */
export class VertexBuffer {
  readonly current = new Int32Array(UNUSED_COLOR + 4);
  readonly currentFloats = new Float32Array(this.current.buffer);
  words: Int32Array = new Int32Array(0);
  count = 0;
  /** How many calls have been decoded. */
  calls = 0;
  /** Vertices outside Begin and End are dropped. */
  isAccepting = false;
  /** The attributes that calls have set, and for each of those the number of vertices before its first call. */
  given = 0;
  readonly firstGiven = ATTRIBUTES.map(() => 0);
  readonly colorAt: number;
  readonly indexAt: number;
  /** The attribute that each opcode sets, or -1. */
  readonly #attributeOf = new Int8Array(256).fill(-1);

  constructor(isIndexMode: boolean) {
    [this.colorAt, this.indexAt] = isIndexMode ? [UNUSED_COLOR, INPUT.color] : [INPUT.color, UNUSED_COLOR];
    const places = [
      [COLOR, this.colorAt],
      [INDEX, this.indexAt],
      [TEX_COORD, INPUT.texCoord],
      [NORMAL, INPUT.normal],
      [EDGE_FLAG, INPUT.edgeFlag],
    ];
    for (const [opcode, place] of places) this.#attributeOf[opcode] = ATTRIBUTES.findIndex(([at]) => at === place);
    this.currentFloats.set([1, 1, 1, 1], this.colorAt);
    this.currentFloats.set([1, 0, 0, 1], this.indexAt);
    this.currentFloats.set([0, 0, 0, 1, 0, 0, 1, 1], INPUT.texCoord);
  }

  get room(): number {
    return this.words.length / INPUT.size - this.count;
  }

  /** Takes the calls of a vertex run until a Begin, an End, or a vertex that has no room. Returns where it stopped. */
  decode(run: Int32Array, at: number, stop: number): number {
    const { current, words, isAccepting } = this;
    let to = this.count * INPUT.size;
    let calls = 0;
    while (at < stop) {
      const opcode = run[at] & 0xff;
      const length = run[at] >>> 8;
      if (length > 4 || at + length >= run.length)
        throw badRequest('a call in a vertex run has too many arguments, or is cut short');
      if (opcode === BEGIN || opcode === END) break;
      const x = length > 0 ? run[at + 1] : 0;
      const y = length > 1 ? run[at + 2] : 0;
      const z = length > 2 ? run[at + 3] : 0;
      const w = length > 3 ? run[at + 4] : ONE;
      if (opcode !== VERTEX) this.#setCurrent(opcode, x, y, z, w, to / INPUT.size);
      else if (isAccepting) {
        if (to === words.length) break;
        words[to] = x;
        words[to + 1] = y;
        words[to + 2] = z;
        words[to + 3] = w;
        for (let i = INPUT.color; i < INPUT.size; i += 4) {
          words[to + i] = current[i];
          words[to + i + 1] = current[i + 1];
          words[to + i + 2] = current[i + 2];
          words[to + i + 3] = current[i + 3];
        }
        to += INPUT.size;
      }
      at += 1 + length;
      calls++;
    }
    this.calls += calls;
    this.count = to / INPUT.size;
    return at;
  }

  /** Gives the vertices from `first` up to `end` a current value. */
  inherit(attribute: number, first: number, end: number): void {
    const { words, current } = this;
    const [at, length] = ATTRIBUTES[attribute];
    for (let i = at; i < at + length; i++) {
      const value = current[i];
      for (let to = first * INPUT.size + i; to < end * INPUT.size; to += INPUT.size) words[to] = value;
    }
  }

  #setCurrent(opcode: number, x: number, y: number, z: number, w: number, vertices: number): void {
    const attribute = this.#attributeOf[opcode];
    if (attribute < 0) throw badRequest('a vertex run holds a call that is not a vertex call');
    const { current } = this;
    const at = ATTRIBUTES[attribute][0];
    if (opcode === EDGE_FLAG) current[at] = x ? ONE : 0;
    else {
      current[at] = x;
      current[at + 1] = y;
      current[at + 2] = z;
      if (opcode !== NORMAL) current[at + 3] = w;
    }
    if (this.given & (1 << attribute)) return;
    this.given |= 1 << attribute;
    this.firstGiven[attribute] = vertices;
  }
}
