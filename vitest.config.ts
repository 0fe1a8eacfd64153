import { defineConfig } from 'vitest/config';

// The built package is loaded as its users load it, by Node and not through Vite's transform.
const server = { deps: { external: [/\/dist\//] } };
// A poll ends as soon as its condition holds, so a long limit costs nothing and suits a busy machine.
const expect = { poll: { timeout: 30_000 } };

/**
 * These tests change nothing global, so one process can run many of their files. That saves loading the package and
 * warming up its code again for each file.
 */
const SHARING_A_PROCESS = ['test/{glsl,protocol}/*.test.ts', 'test/server/{api/gl1,sessions/viewers}/*.test.ts'];

export default defineConfig({
  test: {
    // Many tests spend their time waiting for a process or a socket, so there is a worker for every processor.
    maxWorkers: '100%',
    projects: [
      {
        test: {
          name: 'fuzz',
          server,
          expect,
          include: ['test/fuzz/*.test.ts'],
          env: { FUZZ_INPUTS: '1000000' },
          testTimeout: 3_600_000,
        },
      },
      {
        test: {
          name: 'unit',
          server,
          expect,
          include: ['test/**/*.test.ts'],
          exclude: ['test/system/**', ...SHARING_A_PROCESS],
          testTimeout: 60_000,
        },
      },
      {
        test: {
          name: 'unit-shared',
          server,
          expect,
          include: SHARING_A_PROCESS,
          isolate: false,
          testTimeout: 60_000,
        },
      },
      {
        test: {
          name: 'system',
          server,
          expect,
          include: ['test/system/*.test.ts'],
          testTimeout: 240_000,
          hookTimeout: 480_000,
        },
      },
    ],
  },
});
