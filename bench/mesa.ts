// Mesa behind the client's API, as a reference for answers and for speed.
import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import type { Context } from '../client/node.ts';
import { GL } from '../protocol/gl/constants.ts';
import { bytesOf, ELEMENTS, type Element, type ElementType, elementOfType } from '../protocol/gl/elements.ts';
import { completeConfig, type FramebufferConfig } from '../protocol/wire/options.ts';
import {
  isOutput,
  isQuery,
  opcodeOf,
  type Prototype,
  prototypes,
  REPEAT,
  SELECTED,
  SWAP,
  startMesa,
} from './mesa-player.ts';

export interface MesaContext extends Context {
  /**
   * Returns how many times a second Mesa runs the calls of `draw` and a `finish`. They are replayed from C, with no
   * JavaScript in the loop.
   */
  rate(draw: (gl: Context) => void, seconds: number): Promise<number>;
}

const ANSWER_BYTES = 1 << 16;

/** The record that player.c reads. */
function record(opcode: number, values: readonly unknown[]): Buffer {
  const slots = new Float64Array(values.length);
  const arrays: Uint8Array[] = [];
  let size = slots.byteLength;
  for (const [i, value] of values.entries()) {
    if (!ArrayBuffer.isView(value)) slots[i] = value === null ? -1 : Number(value);
    else {
      const padding = new Uint8Array(-value.byteLength & 7);
      arrays.push(bytesOf(value), padding);
      slots[i] = size;
      size += value.byteLength + padding.length;
    }
  }
  return Buffer.concat([bytesOf(Uint32Array.of(opcode, size)), bytesOf(slots), ...arrays]);
}

/** Hands out a stream's answers, each of which starts with its length. */
function answersOf(stream: Readable): () => Promise<ArrayBuffer> {
  const chunks: AsyncIterator<Buffer> = stream[Symbol.asyncIterator]();
  let held = Buffer.alloc(0);
  async function take(size: number): Promise<ArrayBuffer> {
    const parts: Buffer[] = [held];
    for (let length = held.length; length < size; length += parts[parts.length - 1].length) {
      const { value, done } = await chunks.next();
      if (done) throw new Error('the Mesa player stopped');
      parts.push(value);
    }
    const all = Buffer.concat(parts);
    held = all.subarray(size);
    return new Uint8Array(all.subarray(0, size)).buffer;
  }
  let last = Promise.resolve(new ArrayBuffer(0));
  return () => {
    last = last.then(async () => take(new Uint32Array(await take(4))[0]));
    return last;
  };
}

function elementFor({ params }: Prototype, cType: string, args: readonly unknown[]): Element {
  const named = cType.replace(/const|GL|\*/g, '').replace('clampf', 'float');
  return (
    ELEMENTS[named as ElementType] ??
    elementOfType(args[params.findIndex(({ name }) => name === 'type')] as number) ??
    ELEMENTS.ubyte
  );
}

/**
 * `threads` is llvmpipe's count of rasteriser threads. After `timeout` milliseconds, if that is not 0, Mesa is stopped.
 */
export async function connectMesa(
  options: Partial<FramebufferConfig>,
  { driver = 'llvmpipe', threads = 0, timeout = 0 } = {},
): Promise<MesaContext> {
  const { width, height, doubleBuffer, color, depthBits, stencilBits, accumBits } = completeConfig(options);
  const { player, display } = await startMesa();
  const argv = [width, height, Number(doubleBuffer), color === 'rgba8' ? 8 : 0, depthBits, stencilBits, accumBits].map(
    String,
  );
  const env = { ...process.env, DISPLAY: display, GALLIUM_DRIVER: driver, LP_NUM_THREADS: String(threads) };
  const child = spawn(player, argv, { env, timeout, killSignal: 'SIGKILL', stdio: ['pipe', 'pipe', 'inherit'] });
  child.stdin.on('error', () => {});
  const nextAnswer = answersOf(child.stdout);
  const queued: Buffer[] = [];
  const kept = new Map<unknown, ArrayBufferView>();
  let mode: unknown;

  function ask(opcode: number, values: readonly unknown[]): Promise<ArrayBuffer> {
    child.stdin.write(Buffer.concat([...queued.splice(0), record(opcode, values)]));
    return nextAnswer();
  }
  const numberIn = async (answer: Promise<ArrayBuffer>): Promise<number> => new Float64Array(await answer)[0];

  async function renderMode(values: unknown[]): Promise<number> {
    const [count, buffer] = [numberIn(ask(opcodeOf('renderMode'), values)), kept.get(mode)];
    [mode] = values;
    const [result, written] = await Promise.all([count, buffer && ask(SELECTED, [buffer.byteLength])]);
    if (buffer && written) bytesOf(buffer).set(new Uint8Array(written));
    return result;
  }

  function call(prototype: Prototype, opcode: number, args: unknown[]): unknown {
    const { name, params, returns } = prototype;
    const values = args.map((arg, i) =>
      Array.isArray(arg) ? new (elementFor(prototype, params[i].type, args).Array)(arg) : arg,
    );
    if (name === 'selectBuffer' || name === 'feedbackBuffer')
      kept.set(name === 'selectBuffer' ? GL.SELECT : GL.FEEDBACK, values.pop() as ArrayBufferView);
    if (name === 'finish') return ask(opcode, []);
    if (!isQuery(prototype)) return void queued.push(record(opcode, values));
    if (name === 'renderMode') return renderMode(values);
    const output = params.find(isOutput);
    if (!output)
      return numberIn(ask(opcode, values)).then((number) => (returns === 'GLboolean' ? number !== 0 : number));
    const capacity = ANSWER_BYTES + (name === 'readPixels' ? 16 * Number(args[2]) * Number(args[3]) : 0);
    return ask(opcode, [...values, capacity]).then(
      (bytes) => new (elementFor(prototype, output.type, args).Array)(bytes),
    );
  }

  const methods = prototypes().map((prototype) => {
    const opcode = opcodeOf(prototype.name);
    return [prototype.name, (...args: unknown[]) => call(prototype, opcode, args)];
  });
  const gl: MesaContext = {
    ...GL,
    ...Object.fromEntries(methods),
    width,
    height,
    // Mesa has no viewers and no connection, so no event ever comes.
    on: () => gl,
    swapBuffers: () => void queued.push(record(SWAP, [])),
    close: async () => void child.stdin.end(),
    async rate(draw: (gl: Context) => void, seconds: number) {
      await gl.finish();
      draw(gl);
      const body = Buffer.concat([...queued.splice(0), record(opcodeOf('finish'), [])]);
      child.stdin.write(
        Buffer.concat([bytesOf(Uint32Array.of(REPEAT, 8 + body.length)), bytesOf(Float64Array.of(seconds)), body]),
      );
      return numberIn(nextAnswer());
    },
  };
  return gl;
}
