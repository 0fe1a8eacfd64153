// Loaders fetch a model's embedded textures through blob URLs. Node cannot read jsdom's blobs, and happy-dom's `fetch`
// does not know such URLs.
import { Buffer } from 'node:buffer';
import type { Patches } from './patches.ts';

export function fetchBlobUrls(patches: Patches): void {
  const { fetch, URL } = globalThis;
  const revoke = URL.revokeObjectURL?.bind(URL);
  const create = URL.createObjectURL?.bind(URL);
  const blobs = new Map<string, Blob>();

  function urlFor(blob: Blob): string {
    try {
      return create(blob);
    } catch {
      // jsdom's own URL class has no such function, and Node's refuses jsdom's blobs.
      return `blob:null/${crypto.randomUUID()}`;
    }
  }

  patches.set(URL, {
    createObjectURL(blob: Blob): string {
      if (typeof blob?.arrayBuffer !== 'function') return create(blob);
      const url = urlFor(blob);
      blobs.set(url, blob);
      return url;
    },
    revokeObjectURL(url: string): void {
      blobs.delete(url);
      revoke?.(url);
    },
  });
  patches.set(globalThis, {
    async fetch(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
      const blob = blobs.get(typeof input === 'object' && 'url' in input ? input.url : String(input));
      if (!blob) return fetch(input, init);
      return new Response(Buffer.from(await blob.arrayBuffer()), { headers: { 'content-type': blob.type } });
    },
  });
}
