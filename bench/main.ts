// npm run bench [-- NAME...]
import { availableParallelism, cpus } from 'node:os';
import { drawing } from './drawing.ts';
import { encoding } from './encoding.ts';
import { fairness } from './fairness.ts';
import { firstDraw } from './first-draw.ts';
import { handover } from './handover.ts';
import type { Benchmark } from './harness.ts';
import { memory } from './memory.ts';
import { scaling } from './scaling.ts';
import { viewers } from './viewers.ts';
import { wire } from './wire.ts';

const BENCHMARKS: Record<string, Benchmark> = {
  drawing,
  wire,
  encoding,
  'first-draw': firstDraw,
  viewers,
  fairness,
  memory,
  handover,
  scaling,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(`there is no benchmark ${unknown}; there are ${Object.keys(BENCHMARKS).join(', ')}`);
  process.exit(1);
}
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of names) {
  console.log(`\n${name}`);
  await BENCHMARKS[name]((label, figure) => console.log(`  ${label.padEnd(64)} ${figure}`));
}
