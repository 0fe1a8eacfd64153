import { readFileSync } from 'node:fs';

/**
 * Returns how many bytes this process may still reserve under `ulimit -v`. That is infinite if there is no limit, or no
 * /proc to ask.
 */
export function freeAddressSpace(): number {
  try {
    const [, limit] = /^Max address space\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8')) ?? [];
    const [, kibibytes] = /^VmSize:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'utf8')) ?? [];
    return limit && kibibytes ? Number(limit) - 1024 * Number(kibibytes) : Number.POSITIVE_INFINITY;
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}
