// npm run bench [-- NAME...], where a name is that of a benchmark or of one scene of `drawing` or `webgl`.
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
import { WEBGL_SCENES, webglPeers } from './webgl/peers.ts';
import { webglScaling } from './webgl/scaling.ts';
import { scriptToPng } from './webgl/script-to-png.ts';
import { wire } from './wire.ts';

const asked = process.argv.slice(2);

/** The scenes of a catalogue that were asked for by name, or else all of them. */
function chosenFrom(catalogue: object): string[] {
  const chosen = asked.filter((name) => Object.hasOwn(catalogue, name));
  return chosen.length > 0 ? chosen : Object.keys(catalogue);
}

function benchmarkOf(name: string): string {
  if (Object.hasOwn(SCENES, name)) return 'drawing';
  return Object.hasOwn(WEBGL_SCENES, name) ? 'webgl' : name;
}

const BENCHMARKS: Record<string, Benchmark> = {
  webgl: webglPeers(chosenFrom(WEBGL_SCENES)),
  'script-to-png': scriptToPng,
  'webgl-scaling': webglScaling,
  drawing: drawing(chosenFrom(SCENES)),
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

const names = asked.length > 0 ? asked.map(benchmarkOf) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(`there is no benchmark or scene ${unknown}`);
  console.error(
    `benchmarks: ${Object.keys(BENCHMARKS).join(', ')}\nscenes: ${Object.keys({ ...WEBGL_SCENES, ...SCENES }).join(', ')}`,
  );
  process.exit(1);
}
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}`);
for (const name of new Set(names)) {
  console.log(`\n${name}`);
  await BENCHMARKS[name]((label, figure) => console.log(`  ${label.padEnd(72)} ${figure}`));
}
