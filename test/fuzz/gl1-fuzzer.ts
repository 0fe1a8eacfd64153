// Single commands of OpenGL 1.1 with extreme and mutated arguments, and messages with mutated bytes.
import { encode } from '@msgpack/msgpack';
import { GL } from '../../dist/protocol/gl/constants.js';
import { COMMANDS } from '../../dist/protocol/gl1/commands.js';
import { fitsRun } from '../../dist/protocol/gl1/runs.js';
import { TeleglError } from '../../dist/protocol/wire/errors.js';
import { helloSchema, inputSchema, validate } from '../../dist/protocol/wire/schemas.js';
import { decodeUntrusted, peek } from '../../dist/protocol/wire/structure.js';
import { randomSource } from '../support/random.ts';
import { binOf, commandWords } from '../support/runs.ts';
import { EXTREMES, Target } from './target.ts';

const INPUTS_PER_SESSION = 400;
const CONSTANTS = [...new Set(Object.values(GL))].sort((a, b) => a - b);
/** A command's constants are mostly of one family, and small families are rare among all constants. */
const FAMILIES = [...new Set(CONSTANTS.map((value) => value >>> 8))].map((family) =>
  CONSTANTS.filter((value) => value >>> 8 === family),
);
const LIKELY = {
  target: [GL.TEXTURE_1D, GL.TEXTURE_2D, GL.TEXTURE_ENV, GL.MAP1_VERTEX_3, GL.MAP2_VERTEX_3, GL.FOG_HINT],
  format: [GL.RGBA, GL.COLOR_INDEX, GL.DEPTH_COMPONENT, GL.STENCIL_INDEX],
  type: [GL.UNSIGNED_BYTE, GL.FLOAT, GL.BITMAP, GL.INT, GL.COLOR, GL.GL_3D_COLOR],
  internalformat: [GL.RGBA],
  mode: [GL.TRIANGLES, GL.COMPILE, GL.COMPILE_AND_EXECUTE, GL.FILL, GL.LINE, GL.FEEDBACK, GL.SELECT, GL.RENDER],
  face: [GL.FRONT],
  light: [GL.LIGHT0],
  coord: [GL.S],
  border: [0],
  level: [0],
  cap: [
    GL.TEXTURE_2D,
    GL.LIGHTING,
    GL.MAP1_VERTEX_3,
    GL.MAP2_VERTEX_3,
    GL.LINE_SMOOTH,
    GL.POLYGON_SMOOTH,
    GL.POINT_SMOOTH,
  ],
};
export const WIRE_COMMANDS = COMMANDS.filter(({ opcode }) => opcode !== undefined);
const RUN_COMMANDS = WIRE_COMMANDS.filter((command) => fitsRun(command) && !command.row.run);

export class Gl1Fuzzer {
  /** The commands that have run without an error. */
  readonly succeeded = new Set<string>();
  /** For each command, arguments by the kind of error that they gave. Mutating these leads past one check to the next. */
  readonly #corpus = new Map(WIRE_COMMANDS.map((command) => [command, new Map<string, unknown[]>()]));
  readonly #random;
  readonly #target = new Target('gl1');
  #inputs = 0;

  constructor(seed: number) {
    this.#random = randomSource(seed);
  }

  feedOne(): void {
    const { chance, pick } = this.#random;
    if (this.#inputs++ % INPUTS_PER_SESSION === 0) this.#newSession();
    // Commands with many checks need more tries to get past them all.
    const unreached = chance(0.4) ? WIRE_COMMANDS.filter(({ name }) => !this.succeeded.has(name)) : [];
    const command = pick(...(unreached.length > 2 ? unreached : WIRE_COMMANDS));
    const args = this.#argumentsFor(command);
    // Without an End and an EndList first, a session would spend most of its time inside a Begin or compiling a list.
    const prefix = chance(0.8) ? [2, 141] : [];
    const isInRun = RUN_COMMANDS.includes(command) && chance(0.3);
    const call = isInRun ? [0, binOf(this.#words(command, args))] : [command.opcode, ...args];
    const calls = [...prefix, ...call, ...(chance(0.3) ? this.#drawing() : [])];
    const bytes = encode(['batch', 1, 0, calls]);
    if (chance(0.25)) return void this.#feedMutated(bytes);
    const reply = this.#target.run(bytes);
    if (!reply) return;
    const [, , , message = ''] = reply.errors.find(([call]) => call === prefix.length) ?? [];
    if (prefix.length === 0 && args.length > 0) return;
    if (!message) this.succeeded.add(command.name);
    const corpus = this.#corpus.get(command);
    const kind = message ? message.replace(/\S*[\dA-Z]\S*/g, '') : `fine ${corpus.size % 8}${this.#inputs % 4}`;
    if (!corpus.has(kind) || chance(0.2)) corpus.set(kind, args);
  }

  #value({ kind, name }) {
    const { int, pick, chance, real } = this.#random;
    const number = () => pick(pick(...EXTREMES), int(0, 4), int(0, 4), int(-2, 70), real(-2, 2));
    const constant = () => (chance() ? pick(...CONSTANTS) : pick(...pick(...FAMILIES)));
    if (LIKELY[name] && chance(0.6)) return pick(...LIKELY[name]);
    if (name === 'formats' && chance(0.8))
      return [int(2, 4), 4, 1, int(1, 4), 3, 1].flatMap((size, i) => [
        size,
        i === 5 ? GL.UNSIGNED_BYTE : pick(GL.FLOAT, GL.SHORT, GL.DOUBLE),
      ]);
    if (kind === 'enum' || kind === 'type') return chance(0.9) ? constant() : number();
    if (kind === 'uint') return pick(number(), constant(), int(0, 3), int(0, 0xfffff) & 0x4700);
    if (kind === 'boolean') return chance();
    if (kind === 'string') return pick('raw', 'front', 'depth', 'stencil', 'accum', 'back', '');
    if (kind === 'array') return Array.from({ length: pick(16, 16, int(0, 16)) }, number);
    if (kind === 'values') return pick(number(), constant(), Array.from({ length: pick(4, 4, int(0, 16)) }, number));
    if (!kind.startsWith('bytes')) return number();
    if (kind === 'bytes?' && chance(0.3)) return null;
    const words = Float32Array.from({ length: 24 }, () => pick(0, 0, number()));
    return Buffer.alloc(pick(int(0, 9), 3 * int(0, 64), 4096, 40_000), chance(0.2) ? 0 : Buffer.from(words.buffer));
  }

  #argumentsFor(command) {
    const { pick, chance, int } = this.#random;
    const found = [...this.#corpus.get(command).values()];
    const known = chance() ? found.at(-1) : pick(...found);
    if (!known || chance(0.15)) return command.params.map((param) => this.#value(param));
    const changed = int(0, known.length);
    return known.map((value, i) => {
      if (i !== changed) return value;
      // Related constants are neighbours.
      const at = command.params[i].kind === 'enum' && chance(0.4) ? CONSTANTS.indexOf(value) : -1;
      return at < 0 ? this.#value(command.params[i]) : (CONSTANTS[at + int(-6, 6)] ?? 0);
    });
  }

  #words(command, args = this.#argumentsFor(command)) {
    const { int, chance } = this.#random;
    const words = commandWords(command, args, { isWide: chance(), tag: int(0, 0xffff) });
    // A header whose length or flags do not fit its arguments.
    if (chance(0.03)) words[0] ^= 1 << int(8, 15);
    return words;
  }

  /** A run of vertices, so that whatever state has built up is drawn with. Some have commands around and among them. */
  #drawing() {
    const { int, real, pick, chance } = this.#random;
    const bits = () => new Uint32Array(Float32Array.of(chance(0.1) ? pick(...EXTREMES) : real(-1.3, 1.3)).buffer)[0];
    const share = pick(0, 0, 0.3);
    const commands = () => (chance(share) ? this.#words(pick(...RUN_COMMANDS)) : []);
    const calls = Array.from({ length: int(0, 12) }, () => {
      const count = int(1, 4);
      return [pick(3, 3, 3, int(4, 8)) | (count << 8), ...Array.from({ length: count }, bits), ...commands()];
    });
    return [0, binOf([...commands(), 0x101, int(0, 9), ...calls.flat(), 2, ...commands()])];
  }

  #feedMutated(original: Uint8Array) {
    const { int, pick, chance } = this.#random;
    const control = () =>
      encode(
        pick(
          ['hello', { create: true, framebuffer: { width: 4 }, window: { x: 0 }, key: 'k' }],
          ['input', { type: 'wheel', x: 1, y: 2 }],
        ),
      );
    let bytes = Uint8Array.from(chance(0.1) ? control() : original);
    for (let edits = int(1, 3); edits > 0; edits--) {
      const at = int(0, Math.min(bytes.length - 1, pick(60, 1e6)));
      if (chance(0.1)) bytes = bytes.slice(0, at + 1);
      else if (chance(0.12)) bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(int(0, at))]);
      else bytes[at] = pick(int(0, 255), int(0xc0, 0xdf), bytes[at] ^ (1 << int(0, 7)));
    }
    try {
      const [type] = peek(bytes, 3);
      if (type !== 'batch')
        return validate(type === 'input' ? inputSchema : helloSchema, decodeUntrusted(bytes)[1], 'message');
    } catch (error) {
      if (error instanceof TeleglError) return;
      throw error;
    }
    this.#target.run(bytes);
  }

  #newSession() {
    const { int, pick, chance } = this.#random;
    const [color, depthBits] = [pick('rgba8', 'rgba8', 'rgb8', 'rgb565', 'index8'), pick(24, 16, 0)];
    this.#target.newSession({
      width: int(1, 90),
      height: int(1, 90),
      color,
      depthBits,
      stencilBits: int(0, 8),
      doubleBuffer: chance(),
      stereo: chance(),
      auxBuffers: int(0, 1),
    });
  }
}
