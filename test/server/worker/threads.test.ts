// Idle workers draw a busy one's tiles.
import { expect, test } from 'vitest';
import { Gate } from '../../../dist/server/renderer/binning/gate.js';
import { BIN, BLOCK, BLOCK_BYTES } from '../../../dist/server/renderer/binning/records.js';
import { drawTiles } from '../../../dist/server/renderer/binning/tile-work.js';
import { MAX_PAGES, ModuleBuilder } from '../../../dist/server/wasm/module.js';
import { I32 } from '../../../dist/server/wasm/scalars.js';
import { TileSharing } from '../../../dist/server/worker/tile-sharing.js';
import { firstDifference, readAll } from '../../support/pixels.ts';
import { randomSource, seeds } from '../../support/random.ts';
import { play, randomScene } from '../../support/random-scenes.ts';
import { open, startServer } from '../../support/server.ts';

const CONFIG = { width: 500, height: 300 };

/** Every fragment depends on those before it, so one that is lost, repeated or out of turn shows. */
function drawInOrder(gl, seed: number, triangles: number) {
  const { reals, chance, pick } = randomSource(seed);
  for (const capability of [gl.BLEND, gl.STENCIL_TEST]) gl.enable(capability);
  gl.blendFunc(gl.ONE_MINUS_DST_COLOR, gl.ONE_MINUS_SRC_ALPHA);
  for (let drawn = 0; drawn < triangles; drawn += 500) {
    gl.stencilOp(gl.KEEP, gl.KEEP, pick(gl.INCR, gl.INVERT));
    gl.begin(gl.TRIANGLES);
    for (let i = 0; i < 500; i++) {
      const [[x, y], size] = [reals(2, -1, 1), chance(0.02) ? 2 : 0.1];
      for (let corner = 0; corner < 3; corner++) {
        const [dx, dy] = reals(2, -size, size);
        gl.color4fv(reals(4));
        gl.vertex2f(x + dx, y + dy);
      }
    }
    gl.end();
  }
}

async function pictureOf(url: string, seed: number) {
  const gl = await open(url, CONFIG);
  gl.newList(1, gl.COMPILE);
  drawInOrder(gl, seed, 12_000);
  gl.endList();
  gl.callList(1);
  drawInOrder(gl, seed + 1, 3000);
  return Buffer.concat(await Promise.all([readAll(gl), readAll(gl, gl.STENCIL_INDEX)]));
}

test('pictures are the same with one worker and with four, idle or busy', async () => {
  const [alone, several] = await Promise.all([1, 4].map((workers) => startServer({ workers })));
  const expected = await Promise.all(seeds(3).map((seed) => pictureOf(alone.url, seed)));
  expect(new Set(expected[0]).size).toBeGreaterThan(200);
  for (const seed of seeds(3)) expect(firstDifference(await pictureOf(several.url, seed), expected[seed])).toBe(-1);
  const atOnce = await Promise.all(seeds(3).map((seed) => pictureOf(several.url, seed)));
  expect(atOnce.map((picture, seed) => firstDifference(picture, expected[seed]))).toEqual([-1, -1, -1]);

  for (const seed of seeds(12)) {
    const [one, four] = await Promise.all(
      [alone, several].map(async ({ url }) => {
        const gl = await open(url, { ...CONFIG, doubleBuffer: true });
        await play(gl, randomScene(seed));
        return readAll(gl);
      }),
    );
    expect(firstDifference(one, four), `seed ${seed}`).toBe(-1);
  }
});

test('a client that is ended while helpers draw for it leaves the session fit for the next', async () => {
  const { url } = await startServer({ workers: 3, maxCallTime: 1.5 });
  const [endless, next] = [await open(url, { ...CONFIG, session: 's' }), await open(url, { session: 's' })];
  endless.newList(1, endless.COMPILE);
  drawInOrder(endless, 1, 2000);
  endless.callList(1);
  endless.callList(1);
  endless.endList();
  endless.callList(1);
  await expect(endless.finish()).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  next.color3f(0, 1, 0);
  next.rectf(-1, -1, 1, 1);
  expect([...new Set(await readAll(next, next.RED))]).toEqual([0]);
  expect([...new Set(await readAll(next, next.GREEN))]).toEqual([255]);
});

test('an idle worker draws what is offered, and lets go of the memory when it is recalled', async () => {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  const ints = new Int32Array(memory.buffer);
  const work = { bins: 64, active: 128, activeEnd: 132, columns: 1, gate: 192, ticket: 1 };
  const [block, result] = [BLOCK_BYTES, 256];
  ints[(work.bins + BIN.first) >> 2] = block;
  const builder = new ModuleBuilder();
  builder.define('run', (first) => first.store(I32.of(result)));
  const routines = [{ name: 'marker', module: builder.compile(), imports: [] }];
  const gate = new Gate(ints, work.gate);

  const seen = { isIdle: false, offers: 0, dropped: 0 };
  const host = {
    isIdle: () => ++seen.offers && seen.isIdle,
    dropped: (bytes) => Object.assign(seen, { dropped: bytes }),
  };
  const [owner] = [0, 1].map(() => new TileSharing(`crew-${process.pid}`, host));
  const drawnAfterOffer = async (ticket) => {
    const { offers } = seen;
    owner.helpersFor(1).offer(memory, { ...work, ticket }, routines);
    await expect.poll(() => seen.offers).toBe(offers + 1);
    return ints[result >> 2];
  };
  gate.open(2);
  expect(await drawnAfterOffer(2), 'while busy').toBe(0);
  seen.isIdle = true;
  expect(await drawnAfterOffer(1), 'with an old ticket').toBe(0);
  expect(await drawnAfterOffer(2)).toBe(block);
  owner.recall(1);
  await expect.poll(() => seen.dropped).toBe(memory.buffer.byteLength);
});

test('an abandoned tile is taken up where it was left', () => {
  const ints = new Int32Array(4096);
  const work = { bins: 64, active: 128, activeEnd: 132, columns: 1 };
  const blocks = [1, 2, 3].map((n) => n * BLOCK_BYTES);
  ints[(work.bins + BIN.first) >> 2] = blocks[0];
  for (const [i, block] of blocks.entries()) {
    ints[(block + BLOCK.next) >> 2] = blocks[i + 1] ?? 0;
    ints[(block + BLOCK.pixels) >> 2] = 1 << 20;
  }
  const drawn = [];
  const routines = [{ run: (block) => drawn.push(block) }];
  const helper = drawTiles(ints, work, routines, false);
  helper.next();
  Array.from(drawTiles(ints, work, routines, true));
  expect(drawn).toEqual([blocks[0]]);
  helper.return();
  Array.from(drawTiles(ints, work, routines, true));
  expect(drawn).toEqual(blocks);
});

test('a gate admits only its ticket, and closing it waits for those inside', () => {
  const gate = new Gate(new Int32Array(new SharedArrayBuffer(4)), 0);
  gate.open(7);
  expect([gate.enter(6), gate.enter(7)]).toEqual([false, true]);
  const closing = gate.close();
  expect([closing.next().done, gate.admits(7), gate.enter(7)]).toEqual([false, false, false]);
  gate.leave();
  expect(closing.next().done).toBe(true);
});

test('a flat-shaded bitmap has its colour in either half of the queue', async () => {
  const gl = await open((await startServer()).url, { width: 1, height: 1 });
  gl.shadeModel(gl.FLAT);
  for (const red of [10, 20, 30]) {
    gl.color4ub(red, 2, 3, 4);
    gl.rasterPos2f(-1, -1);
    gl.bitmap(1, 1, 0, 0, 0, 0, [0x80, 0, 0, 0]);
    expect([...(await readAll(gl))]).toEqual([red, 2, 3, 4]);
  }
});
