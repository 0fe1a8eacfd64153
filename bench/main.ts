// npm run bench [-- NAME...], where a name is that of a benchmark or of one scene of `drawing`.
import { availableParallelism, cpus } from 'node:os';
import { drawing } from './drawing.ts';
import { encoding } from './encoding.ts';
import { fairness } from './fairness.ts';
import { firstDraw } from './first-draw.ts';
import { handover } from './handover.ts';
import type { Benchmark } from './harness.ts';
import { memory } from './memory.ts';
import { compression } from './network/compression.ts';
import { fallingLink } from './network/falling-link.ts';
import { remotePage } from './network/remote-page.ts';
import { scaling } from './scaling.ts';
import { SCENES } from './scenes/catalogue.ts';
import { viewers } from './viewers.ts';
import { webglMemory } from './webgl/memory.ts';
import { wire } from './wire.ts';

const asked = process.argv.slice(2);
const isScene = (name: string): boolean => Object.hasOwn(SCENES, name);

const BENCHMARKS: Record<string, Benchmark> = {
  drawing: drawing(asked.some(isScene) ? asked.filter(isScene) : Object.keys(SCENES)),
  wire,
  encoding,
  'first-draw': firstDraw,
  viewers,
  'falling-link': fallingLink,
  'remote-page': remotePage,
  compression,
  fairness,
  memory,
  'webgl-memory': webglMemory,
  handover,
  scaling,
};

const names = asked.length > 0 ? asked.map((name) => (isScene(name) ? 'drawing' : name)) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(`there is no benchmark or scene ${unknown}`);
  console.error(`benchmarks: ${Object.keys(BENCHMARKS).join(', ')}\nscenes: ${Object.keys(SCENES).join(', ')}`);
  process.exit(1);
}
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of new Set(names)) {
  console.log(`\n${name}`);
  await BENCHMARKS[name]((label, figure) => console.log(`  ${label.padEnd(72)} ${figure}`));
}
