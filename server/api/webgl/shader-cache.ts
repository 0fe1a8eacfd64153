// Caches the shaders and programs of a worker's sessions, keyed by everything that they were made from. Many sessions
// run the same ones, and they take long to make. They never change, so no session can affect another through them.
import type { Executable } from '../../../glsl/executable.ts';
import type { CompiledShader, CompileResult, LinkResult } from '../../../glsl/index.ts';
import { compileShader, linkProgram } from '../../../glsl/index.ts';
import { extensionsOf } from '../../../webgl/extensions.ts';
import { giveWay } from '../../base/give-way.ts';
import type { Device, Program } from '../../renderer/device.ts';

/**
 * The most characters in all the keys of one cache. That bounds its memory, since a result grows with the source in its
 * key.
 */
const MAX_CHARACTERS = 1 << 21;
const MAX_ENTRIES = 256;

/** A cache that drops the entries that have gone unused for longest. */
class BoundedCache<Value> {
  readonly #entries = new Map<string, Value>();
  #characters = 0;

  get(key: string, create: () => Value): Value {
    const value = this.#entries.get(key) ?? create();
    if (!this.#entries.delete(key)) this.#characters += key.length;
    this.#entries.set(key, value);
    for (const oldest of this.#entries.keys()) {
      if (this.#characters <= MAX_CHARACTERS && this.#entries.size <= MAX_ENTRIES) break;
      this.#entries.delete(oldest);
      this.#characters -= oldest.length;
    }
    return value;
  }
}

const compiled = new BoundedCache<CompileResult>();
const linked = new BoundedCache<LinkResult>();
const keys = new WeakMap<CompiledShader, string>();
const programs = new WeakMap<Executable, Program>();

// The limits in the options are the same for every context, so they are left out of the key.

export const compileOnce: typeof compileShader = (source, stage, options) => {
  const enabled = extensionsOf(options.webglVersion).filter((name) => options.extensions.has(name));
  const key = JSON.stringify([stage, options.webglVersion, enabled]) + source;
  return compiled.get(key, () => {
    const result = compileShader(source, stage, { ...options, onProgress: giveWay });
    if (result.shader) keys.set(result.shader, key);
    return result;
  });
};

/** The shaders must have come from `compileOnce`. */
export const linkOnce: typeof linkProgram = (vertex, fragment, options) => {
  const { attributeBindings = [], feedbackVaryings, feedbackMode } = options;
  const [first, second] = [keys.get(vertex) as string, keys.get(fragment) as string];
  const key = JSON.stringify([[...attributeBindings], feedbackVaryings, feedbackMode, first.length]) + first + second;
  return linked.get(key, () => linkProgram(vertex, fragment, options));
};

/** Throws ShaderTooComplex. */
export function programOf(device: Device, executable: Executable): Program {
  const program = programs.get(executable) ?? device.createProgram(executable);
  programs.set(executable, program);
  return program;
}
