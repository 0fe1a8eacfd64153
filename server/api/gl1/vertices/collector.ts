import { COMMAND_TABLE } from '../../../../protocol/gl1/command-table.ts';
import { badRequest } from '../../../../protocol/wire/errors.ts';
import { floatBits } from '../../../base/numbers.ts';

/** A vertex as it was given is 16 floats. These are the positions of its attributes. */
export const INPUT = { position: 0, color: 4, texCoord: 8, normal: 12, edgeFlag: 15, size: 16 };
/**
 * In colour-index mode, `INPUT.color` holds the index. Whichever of the colour and the index the mode does not use is
 * kept here.
 */
const UNUSED_COLOR = 16;

/**
 * The position and length of each current value. In a mask of these attributes, bit i stands for element i of this
 * list.
 */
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
const [VERTEX, NORMAL, EDGE_FLAG] = [vertex.opcode, normal.opcode, edgeFlag.opcode];
const VERTEX_WORDS = INPUT.size;
const { color: COLOR_BIT, texCoord: TEX_COORD_BIT, normal: NORMAL_BIT, edgeFlag: EDGE_FLAG_BIT } = ATTRIBUTE_BITS;
const { color: COLOR_AT, texCoord: TEX_COORD_AT, normal: NORMAL_AT, edgeFlag: EDGE_FLAG_AT } = INPUT;
const PLACES = Int32Array.from(ATTRIBUTES, ([at]) => at);

/** A mark stands for a Begin or an End. A Begin's mark is its mode, and an End's is this value. */
export const END_MARK = -1;

/** Whether a call of a run is Begin, End, or one that may come between them. Their opcodes are the lowest. */
export const isVertexCall = (header: number): boolean =>
  (header & 0xff) >= begin.opcode && (header & 0xff) <= EDGE_FLAG;

/** The position after the vertex call at a position of a run. Throws BAD_REQUEST. */
export function afterVertexCall(run: Int32Array, at: number): number {
  const length = run[at] >>> 8;
  if (length > 4 || at + length >= run.length)
    throw badRequest('a call in a vertex run has too many arguments, or is cut short');
  return at + 1 + length;
}

/** The mark of the call at a position of a run, or undefined if that is neither Begin nor End. */
export function markAt(run: Int32Array, at: number): number | undefined {
  const opcode = run[at] & 0xff;
  if (opcode === end.opcode) return END_MARK;
  if (opcode !== begin.opcode) return undefined;
  if (afterVertexCall(run, at) !== at + 2) throw badRequest('a begin in a vertex run has one argument');
  return run[at + 1] >>> 0;
}

function copyFour(from: Int32Array, place: number, to: Int32Array, vertex: number): void {
  const at = (vertex + place) | 0;
  to[at] = from[place];
  to[(at + 1) | 0] = from[place + 1];
  to[(at + 2) | 0] = from[place + 2];
  to[(at + 3) | 0] = from[place + 3];
}

/** Where vertices are collected, with the current values that they take. Floats are handled as their bits. */
export class VertexCollector {
  readonly current = new Int32Array(UNUSED_COLOR + 4);
  readonly currentFloats = new Float32Array(this.current.buffer);
  words: Int32Array = new Int32Array(0);
  count = 0;
  /** How many calls have been decoded. */
  calls = 0;
  /** While this is false, as it is outside Begin and End, vertices are dropped. */
  isAccepting = false;
  /** The attributes that calls have set, and for each of those the number of vertices before its first call. */
  given = 0;
  readonly firstGiven = ATTRIBUTES.map(() => 0);
  readonly colorAt: number;
  readonly indexAt: number;
  /** The attribute that each opcode sets. */
  readonly #attributeOf = new Int8Array(EDGE_FLAG + 1);

  constructor(isIndexMode: boolean) {
    [this.colorAt, this.indexAt] = isIndexMode ? [UNUSED_COLOR, INPUT.color] : [INPUT.color, UNUSED_COLOR];
    const places = [
      [color.opcode, this.colorAt],
      [index.opcode, this.indexAt],
      [texCoord.opcode, INPUT.texCoord],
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
   * Takes the calls of a run until it meets a Begin, an End, another command, or a vertex for which there is no room.
   * Returns where it stopped. Vertices get the attributes that are `needed`, and may lack the others. This loop sees
   * every vertex, and `| 0` keeps V8's overflow checks out of it.
   */
  decode(run: Int32Array, first: number, stop: number, needed: number): number {
    const { words, current, isAccepting } = this;
    const attributeOf = this.#attributeOf;
    const room = words.length | 0;
    let vertex = (this.count * VERTEX_WORDS) | 0;
    let at = first | 0;
    let calls = 0;
    for (; at < stop; calls = (calls + 1) | 0) {
      const opcode = run[at] & 0xff;
      if (opcode < VERTEX || opcode > EDGE_FLAG || (opcode === VERTEX && isAccepting && vertex === room)) break;
      const next = afterVertexCall(run, at) | 0;
      // The components that a call lacks are 0, 0, 0 and 1.
      const x = next > ((at + 1) | 0) ? run[(at + 1) | 0] : 0;
      const y = next > ((at + 2) | 0) ? run[(at + 2) | 0] : 0;
      const z = next > ((at + 3) | 0) ? run[(at + 3) | 0] : 0;
      const w = next > ((at + 4) | 0) ? run[(at + 4) | 0] : ONE;
      at = next;
      if (opcode === VERTEX) {
        if (!isAccepting) continue;
        words[vertex] = x;
        words[(vertex + 1) | 0] = y;
        words[(vertex + 2) | 0] = z;
        words[(vertex + 3) | 0] = w;
        if (needed & COLOR_BIT) copyFour(current, COLOR_AT, words, vertex);
        if (needed & TEX_COORD_BIT) copyFour(current, TEX_COORD_AT, words, vertex);
        if (needed & (NORMAL_BIT | EDGE_FLAG_BIT)) copyFour(current, NORMAL_AT, words, vertex);
        vertex = (vertex + VERTEX_WORDS) | 0;
        continue;
      }
      const attribute = attributeOf[opcode];
      const place = PLACES[attribute];
      if (opcode === EDGE_FLAG) current[EDGE_FLAG_AT] = x ? ONE : 0;
      else {
        current[place] = x;
        current[(place + 1) | 0] = y;
        current[(place + 2) | 0] = z;
        // The edge flag lies where a normal's fourth component would.
        if (opcode !== NORMAL) current[(place + 3) | 0] = w;
      }
      if (this.given & (1 << attribute)) continue;
      this.given |= 1 << attribute;
      this.firstGiven[attribute] = vertex / VERTEX_WORDS;
    }
    this.count = vertex / VERTEX_WORDS;
    this.calls += calls;
    return at;
  }

  /** Gives some of the vertices in `words`, from `first` up to `end`, a current value. */
  inherit(attribute: number, words: Int32Array, first: number, end: number): void {
    const { current } = this;
    const at = PLACES[attribute];
    const length = ATTRIBUTES[attribute][1];
    for (let vertex = first * VERTEX_WORDS + at; vertex < end * VERTEX_WORDS; vertex += VERTEX_WORDS)
      for (let i = 0; i < length; i++) words[vertex + i] = current[at + i];
  }
}
