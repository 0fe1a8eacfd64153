import { COMMAND_TABLE } from '../../../../protocol/gl1/command-table.ts';
import { badRequest } from '../../../../protocol/wire/errors.ts';
import { floatBits } from '../../../renderer/images/formats.ts';

/** A vertex as it was given is 16 floats. These are the positions of its attributes. */
export const INPUT = { position: 0, color: 4, texCoord: 8, normal: 12, edgeFlag: 15, size: 16 };
/** `color` is the index in colour-index mode. The current value that the mode does not use is kept here. */
const UNUSED_COLOR = 16;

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

/** Four components, of which those that the call lacks are 0, 0, 0 and 1. */
function putArguments(words: Int32Array, at: number, run: Int32Array, from: number, length: number): void {
  words[at] = length > 0 ? run[from] : 0;
  words[at + 1] = length > 1 ? run[from + 1] : 0;
  words[at + 2] = length > 2 ? run[from + 2] : 0;
  words[at + 3] = length > 3 ? run[from + 3] : ONE;
}

// The next two loops see every vertex. Local constants and `| 0` keep V8's checks of types and overflow out of them.

/** Does as `putArguments` for vertex calls of one length, while there is room. Returns the end of their words. */
function putPositions(words: Int32Array, start: number, run: Int32Array, first: number, limit: number): number {
  const header = run[first];
  const length = header >>> 8;
  const stop = limit | 0;
  const room = words.length | 0;
  const step = VERTEX_WORDS | 0;
  const one = ONE | 0;
  let at = first | 0;
  let end = start | 0;
  do {
    const x = length > 0 ? run[(at + 1) | 0] : 0;
    const y = length > 1 ? run[(at + 2) | 0] : 0;
    const z = length > 2 ? run[(at + 3) | 0] : 0;
    const w = length > 3 ? run[(at + 4) | 0] : one;
    words[end] = x;
    words[(end + 1) | 0] = y;
    words[(end + 2) | 0] = z;
    words[(end + 3) | 0] = w;
    at = (at + 1 + length) | 0;
    end = (end + step) | 0;
  } while (at < stop && end < room && run[at] === header);
  return end;
}

/** Copies four current words into the same place of the vertices between two positions. */
function spread(current: Int32Array, place: number, words: Int32Array, start: number, end: number): void {
  const x = current[place];
  const y = current[place + 1];
  const z = current[place + 2];
  const w = current[place + 3];
  for (let at = (start + place) | 0, stop = end | 0, step = VERTEX_WORDS | 0; at < stop; at = (at + step) | 0) {
    words[at] = x;
    words[(at + 1) | 0] = y;
    words[(at + 2) | 0] = z;
    words[(at + 3) | 0] = w;
  }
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

  /**
   * Takes the calls of a vertex run until a Begin, an End, or a vertex that has no room. Returns where it stopped.
   * Vertices are sure to get only the attributes that are `needed`.
   */
  decode(run: Int32Array, first: number, stop: number, needed: number): number {
    let at = first;
    while (at < stop) {
      const opcode = run[at] & 0xff;
      const length = run[at] >>> 8;
      if (length > 4 || at + length >= run.length)
        throw badRequest('a call in a vertex run has too many arguments, or is cut short');
      if (opcode === BEGIN || opcode === END) break;
      if (opcode === VERTEX && this.isAccepting) {
        if (this.room === 0) break;
        at = this.#addVertices(run, at, Math.min(stop, run.length - length), needed);
        continue;
      }
      if (opcode !== VERTEX) this.#setCurrent(opcode, run, at + 1, length);
      at += 1 + length;
      this.calls++;
    }
    return at;
  }

  /** Takes one vertex call and the like ones that follow it. */
  #addVertices(run: Int32Array, first: number, stop: number, needed: number): number {
    const { words, current, count } = this;
    const start = count * VERTEX_WORDS;
    const end = putPositions(words, start, run, first, stop);
    if (needed & ATTRIBUTE_BITS.color) spread(current, INPUT.color, words, start, end);
    if (needed & ATTRIBUTE_BITS.texCoord) spread(current, INPUT.texCoord, words, start, end);
    if (needed & (ATTRIBUTE_BITS.normal | ATTRIBUTE_BITS.edgeFlag)) spread(current, INPUT.normal, words, start, end);
    this.count = end / VERTEX_WORDS;
    this.calls += this.count - count;
    return first + (this.count - count) * (1 + (run[first] >>> 8));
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

  #setCurrent(opcode: number, run: Int32Array, from: number, length: number): void {
    const attribute = this.#attributeOf[opcode];
    if (attribute < 0) throw badRequest('a vertex run holds a call that is not a vertex call');
    const { current } = this;
    const edgeFlag = current[INPUT.edgeFlag];
    if (opcode === EDGE_FLAG) current[INPUT.edgeFlag] = length > 0 && run[from] ? ONE : 0;
    else {
      putArguments(current, PLACES[attribute], run, from, length);
      // It lies where a normal's fourth component would.
      current[INPUT.edgeFlag] = edgeFlag;
    }
    if (this.given & (1 << attribute)) return;
    this.given |= 1 << attribute;
    this.firstGiven[attribute] = this.count;
  }
}
