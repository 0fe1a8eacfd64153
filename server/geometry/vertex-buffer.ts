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

const VERTEX_WORDS = INPUT.size;
const PLACES = Int32Array.from(ATTRIBUTES, ([at]) => at);

function putFour(words: Int32Array, at: number, x: number, y: number, z: number, w: number): void {
  words[at] = x;
  words[at + 1] = y;
  words[at + 2] = z;
  words[at + 3] = w;
}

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
  decode(run: Int32Array, first: number, stop: number): number {
    const { current, words, isAccepting } = this;
    const [runLength, room] = [run.length, words.length];
    let to = this.count * VERTEX_WORDS;
    let calls = 0;
    let at = first;
    while (at < stop) {
      const header = run[at];
      const opcode = header & 0xff;
      const length = header >>> 8;
      if (length > 4 || at + length >= runLength)
        throw badRequest('a call in a vertex run has too many arguments, or is cut short');
      if (opcode === BEGIN || opcode === END) break;
      const x = length > 0 ? run[at + 1] : 0;
      const y = length > 1 ? run[at + 2] : 0;
      const z = length > 2 ? run[at + 3] : 0;
      const w = length > 3 ? run[at + 4] : ONE;
      if (opcode !== VERTEX) this.#setCurrent(opcode, x, y, z, w, to);
      else if (isAccepting) {
        if (to === room) break;
        putFour(words, to, x, y, z, w);
        putFour(words, to + 4, current[4], current[5], current[6], current[7]);
        putFour(words, to + 8, current[8], current[9], current[10], current[11]);
        putFour(words, to + 12, current[12], current[13], current[14], current[15]);
        to += VERTEX_WORDS;
      }
      at += 1 + length;
      calls++;
    }
    this.calls += calls;
    this.count = to / VERTEX_WORDS;
    return at;
  }

  /** Gives the vertices from `first` up to `end` a current value. */
  inherit(attribute: number, first: number, end: number): void {
    const { words, current } = this;
    const [at, length] = ATTRIBUTES[attribute];
    const stop = end * VERTEX_WORDS;
    const [x, y, z, w] = [current[at], current[at + 1], current[at + 2], current[at + 3]];
    for (let to = first * VERTEX_WORDS + at; to < stop; to += VERTEX_WORDS) {
      words[to] = x;
      if (length === 1) continue;
      words[to + 1] = y;
      words[to + 2] = z;
      if (length === 4) words[to + 3] = w;
    }
  }

  /** `filled` is the number of words that vertices have taken so far. */
  #setCurrent(opcode: number, x: number, y: number, z: number, w: number, filled: number): void {
    const attribute = this.#attributeOf[opcode];
    if (attribute < 0) throw badRequest('a vertex run holds a call that is not a vertex call');
    const { current } = this;
    const at = PLACES[attribute];
    if (opcode === EDGE_FLAG) current[at] = x ? ONE : 0;
    else putFour(current, at, x, y, z, opcode === NORMAL ? current[at + 3] : w);
    if (this.given & (1 << attribute)) return;
    this.given |= 1 << attribute;
    this.firstGiven[attribute] = filled / VERTEX_WORDS;
  }
}
