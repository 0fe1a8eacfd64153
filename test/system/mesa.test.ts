// telegl against real Mesa on random scenes. MESA_SEEDS=first-last runs others.
import { connect } from 'telegl/client';
import { afterAll, expect, test } from 'vitest';
import { connectMesa } from '../../dist/bench/mesa.js';
import { prototypes, stopMesa } from '../../dist/bench/mesa-player.js';
import { play, randomScene, SIZE } from '../support/random-scenes.ts';
import { sharedServer } from '../support/server.ts';

const server = sharedServer();
const CONFIG = { ...SIZE, doubleBuffer: true };
const [firstSeed, lastSeed] = (process.env.MESA_SEEDS ?? '0-119').split('-').map(Number);
afterAll(stopMesa);

/** GL lets rasterisers differ at edges, so a share of the edge pixels may be a neighbour's value, and a few anything. */
function pictureDifference([, , , width, , format], actual, expected) {
  const [size, tolerance] = { RGBA: [4, 5], DEPTH_COMPONENT: [1, 2e-3], STENCIL_INDEX: [1, 0] }[format];
  const isAlike = (a, p, q) =>
    [0, 1, 2, 3].every((c) => c >= size || Math.abs(a[p * size + c] - expected[q * size + c]) <= tolerance);
  const neighbours = (p) =>
    [-width - 1, -width, 1 - width, -1, 1, width - 1, width, width + 1]
      .map((step) => p + step)
      .filter((q) => q >= 0 && q * size < expected.length);
  const pixels = Array.from({ length: expected.length / size }, (_, p) => p);
  const differing = pixels.filter((p) => !isAlike(actual, p, p));
  if (differing.length === 0) return undefined;
  const edges = pixels.filter((p) => neighbours(p).some((q) => !isAlike(expected, p, q))).length;
  const unexplained = differing.filter((p) => !neighbours(p).some((q) => isAlike(actual, p, q)));
  if (differing.length <= 4 + edges * 0.15 && unexplained.length <= 4 + edges * 0.03) return undefined;
  const p = unexplained[0] ?? differing[0];
  const show = (values) => values.slice(p * size, (p + 1) * size);
  return `${format}: ${differing.length} pixels differ; at ${p % width}, ${Math.floor(p / width)} got ${show(actual)}, expected ${show(expected)}`;
}

function difference(ours, theirs) {
  for (const [i, [call, expected]] of theirs.entries()) {
    const [got, wanted] = [ours[i][1], expected].map((answer) => (typeof answer === 'object' ? [...answer] : [answer]));
    const isClose =
      got.length === wanted.length &&
      wanted.every((value, k) => Math.abs(value - got[k]) <= 2e-3 + Math.abs(value) * 1e-4);
    const fault =
      isClose && call[0] !== 'readPixels'
        ? undefined
        : call[0] === 'readPixels'
          ? pictureDifference(call, got, wanted)
          : `${call}: got ${got}, expected ${wanted}`;
    if (fault) return fault;
  }
}

async function answersOf(opening, steps) {
  const gl = await opening;
  return play(gl, steps).finally(() => gl.close());
}

/** Undefined for the rare scene that crashes or hangs Mesa. */
const mesaAnswers = (driver, steps) =>
  answersOf(connectMesa(CONFIG, { driver, timeout: 3000 }), steps).catch(() => undefined);

/**
 * A difference is a fault only where Mesa's two rasterisers agree. Elsewhere GL leaves a choice or one of them is wrong,
 * and a scene that telegl draws like neither is excused.
 */
async function compare(steps) {
  const [ours, llvmpipe] = await Promise.all([
    answersOf(connect(server.url, CONFIG), steps),
    mesaAnswers('llvmpipe', steps),
  ]);
  if (!llvmpipe) return { outcome: 'crashed' };
  const fault = difference(ours, llvmpipe);
  if (!fault) return { outcome: 'like llvmpipe' };
  const softpipe = await mesaAnswers('softpipe', steps);
  if (!softpipe) return { outcome: 'crashed' };
  if (!difference(ours, softpipe)) return { outcome: 'like softpipe' };
  return difference(softpipe, llvmpipe) ? { outcome: 'excused' } : { outcome: 'wrong', fault };
}

const faultIn = async (steps) => (await compare(steps)).fault;

/** Leaves out every step that the difference does not need, and returns the rest as a scene file. */
async function shrink(scene) {
  let steps = scene;
  for (let i = steps.length - 1; i >= 0; i--) if (await faultIn(steps.toSpliced(i, 1))) steps = steps.toSpliced(i, 1);
  const calls = steps.flat().map((call) => call.map((arg) => (ArrayBuffer.isView(arg) ? [...arg] : arg)));
  return `${await faultIn(steps)}\n${JSON.stringify({ ...CONFIG, calls })}`;
}

test('the client has every command that the C header declares for OpenGL 1.1', async () => {
  const gl = await server.context();
  const names = prototypes().map(({ name }) => name);
  expect([new Set(names).size, names.filter((name) => typeof gl[name] !== 'function')]).toEqual([336, []]);
});

test(
  'random scenes come out as on Mesa',
  async () => {
    const seeds = { 'like llvmpipe': [], 'like softpipe': [], excused: [], crashed: [], wrong: [] };
    for (let seed = firstSeed; seed <= lastSeed; seed++) {
      const { outcome } = await compare(randomScene(seed));
      seeds[outcome].push(seed);
      if (outcome === 'wrong') console.log(`seed ${seed}: ${await shrink(randomScene(seed))}`);
    }
    console.log(
      Object.entries(seeds)
        .map(([outcome, { length }]) => `${length} ${outcome}`)
        .join(', '),
    );
    expect(seeds.wrong).toEqual([]);
    const unchecked = [...seeds.excused, ...seeds.crashed];
    expect(unchecked.length, `Mesa could not judge the seeds ${unchecked}`).toBeLessThan(
      1 + (lastSeed - firstSeed) / 10,
    );
  },
  240_000 + 2000 * (lastSeed - firstSeed),
);
