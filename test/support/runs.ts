// Commands in runs of words, written and read as docs/protocol.md describes them.
import { COMMANDS } from '../../dist/protocol/gl1/commands.js';

const [WIDE, VECTOR] = [1 << 14, 1 << 15];
const INTEGERS = ['enum', 'uint', 'int', 'boolean'];

/** The words of one command, from its arguments as msgpack would carry them. */
export function commandWords({ opcode, params }, args, { isWide = false, tag = 0 } = {}): number[] {
  const words = params.flatMap(({ kind }, i) => {
    if (INTEGERS.includes(kind)) return Number(args[i]) >>> 0;
    const Floats = isWide && kind !== 'float' ? Float64Array : Float32Array;
    return [...new Uint32Array(Floats.from([args[i]].flat()).buffer)];
  });
  const isVector = params.at(-1)?.kind === 'values' && Array.isArray(args.at(-1));
  return [opcode | (words.length << 8) | (isWide ? WIDE : 0) | (isVector ? VECTOR : 0) | (tag << 16), ...words];
}

export const binOf = (words: number[]): Uint8Array => new Uint8Array(Uint32Array.from(words).buffer);

/** The opcodes and arguments of a run that holds no vertex calls, as msgpack would carry them. */
export function readCommands(bin: Uint8Array): unknown[] {
  const view = new DataView(bin.buffer, bin.byteOffset, bin.length);
  const values = [];
  let at = 0;
  const read = (type: string, bytes = 4) => {
    at += bytes;
    return view[`get${type}`](at - bytes, true);
  };
  while (at < bin.length) {
    const header = read('Uint32');
    const end = at + 4 * ((header >> 8) & 63);
    const number = () => (header & WIDE ? read('Float64', 8) : read('Float32'));
    values.push(header & 255);
    for (const { kind } of COMMANDS.find(({ opcode }) => opcode === (header & 255)).params) {
      if (kind === 'array' || (kind === 'values' && header & VECTOR)) {
        const array = [];
        while (at < end) array.push(number());
        values.push(array);
      } else if (kind === 'boolean') values.push([false, true][read('Uint32')]);
      else if (INTEGERS.includes(kind)) values.push(read(kind === 'int' ? 'Int32' : 'Uint32'));
      else values.push(kind === 'float' ? read('Float32') : number());
    }
    if (at !== end) throw new Error(`the command ${header & 255} has the wrong length`);
  }
  return values;
}
