import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { connect } from 'telegl/client';
import { describe, expect, test, vi } from 'vitest';
import { Budget, isAllocationFailure, OutOfMemory, ServerMemory } from '../../../dist/server/base/budget.js';
import { cgroupLimits } from '../../../dist/server/base/cgroup.js';
import { Heap } from '../../../dist/server/base/heap.js';
import { defaultWorkers } from '../../../dist/server/settings.js';
import { BIN, logged, run, scratchFolder, serveWith } from '../../support/cli.ts';
import { open } from '../../support/server.ts';

const [MIB, GIB, NONE] = [2 ** 20, 2 ** 30, Number.POSITIVE_INFINITY];

test.each([
  ['no control groups', '', {}, NONE, NONE],
  ['version 2 without limits', '0::/', { 'cpu.max': 'max 100000', 'memory.max': 'max' }, NONE, NONE],
  ['version 2 in a container', '0::/', { 'cpu.max': '150000 100000', 'memory.max': GIB }, 1.5, GIB],
  [
    'version 2 with a tighter ancestor',
    '0::/slice/unit',
    { 'slice/cpu.max': '50000 100000', 'slice/memory.max': GIB, 'slice/unit/cpu.max': '400000 100000' },
    0.5,
    GIB,
  ],
  [
    'version 1 in a container, whose own group is the root',
    '4:memory:/docker/1\n3:cpu,cpuacct:/docker/1',
    {
      'cpu,cpuacct/cpu.cfs_quota_us': 200000,
      'cpu,cpuacct/cpu.cfs_period_us': 100000,
      'memory/memory.limit_in_bytes': GIB,
    },
    2,
    GIB,
  ],
  ['version 1 without a quota', '1:cpu:/', { 'cpu/cpu.cfs_quota_us': -1, 'cpu/cpu.cfs_period_us': 100000 }, NONE, NONE],
])('the limits of %s', (_, groups, files, processors, memory) => {
  const root = scratchFolder();
  const save = (path: string, text: unknown) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  };
  save('proc/self/cgroup', groups);
  for (const [path, text] of Object.entries(files)) save(`sys/fs/cgroup/${path}`, text);
  expect(cgroupLimits(root)).toEqual({ processors, memory });
});

test.each([
  [8, 16 * GIB, 8],
  [1.5, 16 * GIB, 2],
  [0.1, 16 * GIB, 1],
  [64, 512 * MIB, 3],
  [64, 128 * MIB, 1],
  [192, 512 * GIB, 64],
])('%d processors and %d bytes get %d workers', (processors, memory, workers) => {
  expect(defaultWorkers({ processors, memory })).toBe(workers);
});

test('memory that the system refuses is OUT_OF_MEMORY, and is not counted', () => {
  const server = new ServerMemory(GIB);
  const heap = new Heap(new Budget(GIB, server));
  vi.spyOn(heap.memory, 'grow').mockImplementationOnce(() => {
    throw new RangeError('Unable to grow instance memory');
  });
  expect(() => heap.allocate(MIB)).toThrow(OutOfMemory);
  expect([server.used, heap.budget.used, heap.allocate(MIB) > 0]).toEqual([0, 0, true]);
});

test('a failed allocation is told from other errors', () => {
  expect(() => new ArrayBuffer(2 ** 52)).toThrow(expect.toSatisfy(isAllocationFailure));
  expect([new RangeError('Invalid array length'), new Error('out of memory')].some(isAllocationFailure)).toBe(false);
});

describe.skipIf(process.platform !== 'linux')('with little address space', () => {
  const limited = (bytes: number, args: string[]) => [
    '-c',
    `ulimit -v ${bytes / 1024}; exec "$@"`,
    'sh',
    process.execPath,
    BIN,
    ...args,
  ];

  // Node 24 reserves less for a memory when it finds a limit, so there sessions fit in 8 GiB.
  const probe = `ulimit -v ${(8 * GIB) / 1024}; exec "$0" -e "new WebAssembly.Memory({ initial: 1 })"`;
  const fitsSessions = spawnSync('sh', ['-c', probe, process.execPath]).status === 0;

  test.each([...(fitsSessions ? [] : [8 * GIB]), 1.5 * GIB])(
    'render in %d bytes fails with one line that says so',
    async (bytes) => {
      const cwd = scratchFolder();
      writeFileSync(join(cwd, 'scene.json'), '{"calls": []}');
      const { status, stderr } = await run('sh', limited(bytes, ['render', 'scene.json', '-o', 'out.png']), { cwd });
      expect([status, stderr]).toEqual([1, expect.stringMatching(/^telegl: .*address space.*ulimit -v.*\n$/)]);
    },
  );

  test('a server starts the workers that fit, and tells its clients and its log', async () => {
    const { url, output } = await serveWith('sh', limited(8 * GIB, ['serve', '--port', '0', '--workers', '64']));
    const reason = expect.stringContaining('ulimit -v');
    await logged(output, { msg: 'there are fewer workers than --workers', reason });
    if (fitsSessions) return;
    await expect(connect(url, { session: 's', width: 1 })).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      message: reason,
    });
    await logged(output, { msg: 'connection refused', session: 's', reason });
  });

  test('the option that the message suggests lets sessions run', async () => {
    const env = { ...process.env, NODE_OPTIONS: '--disable-wasm-trap-handler' };
    const { url } = await serveWith('sh', limited(8 * GIB, ['serve', '--port', '0', '--workers', '1']), { env });
    const gl = await open(url, { width: 1, height: 1 });
    gl.rectf(-1, -1, 1, 1);
    expect([...(await gl.readPixels(0, 0, 1, 1, gl.RED, gl.UNSIGNED_BYTE))]).toEqual([255]);
  });
});
