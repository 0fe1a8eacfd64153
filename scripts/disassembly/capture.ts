// Preloaded into each thread of a program, this saves the modules that its sessions instantiate in a folder.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';

const folder = process.env.CAPTURED_MODULES as string;
const unsaved = new Map<WebAssembly.Module, Uint8Array>();
let count = 0;
/** A worker draws a warm-up picture as it starts, so the first memory that it uses is not a session's. */
let warmUpMemory: unknown;

function save(bytes: Uint8Array): void {
  writeFileSync(join(folder, `${threadId}-${count++}.wasm`), bytes);
}

WebAssembly.Module = new Proxy(WebAssembly.Module, {
  construct(Module, [bytes]: [Uint8Array<ArrayBuffer>]) {
    try {
      const module = new Module(bytes);
      unsaved.set(module, bytes);
      return module;
    } catch (error) {
      save(bytes);
      throw error;
    }
  },
});

WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct(Instance, [module, imports]: [WebAssembly.Module, WebAssembly.Imports?]) {
    const [memory, bytes] = [imports?.session?.memory, unsaved.get(module)];
    warmUpMemory ??= memory;
    if (bytes && memory && memory !== warmUpMemory) {
      unsaved.delete(module);
      save(bytes);
    }
    return new Instance(module, imports);
  },
});
