import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** What the process may use. A quota can allow a fraction of a processor. */
export interface Capacity {
  readonly processors: number;
  readonly memory: number;
}

function textOf(...path: string[]): string {
  try {
    return readFileSync(join(...path), 'utf8');
  } catch {
    return '';
  }
}

/**
 * The tightest limits of the process's control groups and their ancestors, in version 1 or 2. Node 20 does not read the
 * processor quota, and reads the memory limit of the innermost group alone.
 */
export function cgroupLimits(root = '/'): Capacity {
  const folders = Array.from(textOf(root, 'proc/self/cgroup').matchAll(/^\d+:([^:]*):(.*)$/gm)).flatMap(
    ([, controllers, path]) =>
      path.split('/').map((_, depth, names) => join(root, 'sys/fs/cgroup', controllers, ...names.slice(0, depth + 1))),
  );
  const quotas = folders.map((folder) => {
    const [quota, period = textOf(folder, 'cpu.cfs_period_us')] = (
      textOf(folder, 'cpu.max') || textOf(folder, 'cpu.cfs_quota_us')
    ).split(' ');
    return Number(quota) / Number(period);
  });
  const sizes = folders.flatMap((folder) =>
    ['memory.max', 'memory.high', 'memory.limit_in_bytes'].map((name) => Number(textOf(folder, name))),
  );
  // No limit is written as "max" or -1.
  const least = (limits: number[]): number => Math.min(...limits.filter((limit) => limit > 0));
  return { processors: least(quotas), memory: least(sizes) };
}
