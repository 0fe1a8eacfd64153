import { instantiate, MAX_PAGES, ModuleBuilder } from '../../../dist/server/wasm/module.js';

export const newMemory = () => new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });

/** Each such memory takes gigabytes of address space, so the tests of a file share one. */
export const memory = newMemory();

/** Instantiates the module that `generate` fills, on a zeroed memory. */
export function build(generate) {
  const module = new ModuleBuilder();
  generate(module);
  new Uint8Array(memory.buffer).fill(0);
  return instantiate(module.compile(), memory);
}

/** The JavaScript function for a generated function of integers. */
export const routine = (generate) => build((module) => module.define('run', generate)).run;

export const view = (Lanes, address: number, count: number) => new Lanes(memory.buffer, address, count);
