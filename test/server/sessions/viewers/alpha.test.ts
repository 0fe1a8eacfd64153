import sharp from 'sharp';
import { expect, test } from 'vitest';
import { unpremultiply } from '../../../../server/display/transparency.ts';
import { rawViewer } from '../../../support/raw-socket.ts';
import { drawNoise, screenOf } from '../../../support/screen.ts';
import { sharedServer } from '../../../support/server.ts';

const server = sharedServer();

async function alphaViewer(session: string) {
  const viewer = await rawViewer(server.url, session, { alpha: true });
  return async () => (await viewer.show()).patches;
}

test('a viewer that asks gets alpha, even when only alpha changes, and others get opaque colours', async () => {
  const gl = await server.context({ session: 'alpha' });
  const clear = (alpha) => {
    gl.clearColor(1, 0, 0, alpha);
    gl.clear(gl.COLOR_BUFFER_BIT);
    return gl.finish();
  };
  await clear(0.2);
  const [next, plain] = [await alphaViewer('alpha'), await screenOf(server.url, 'alpha')];
  expect(await next()).toEqual([[0, 0, 8, 8, 'translucent', 0xff000033]]);
  await plain.shows(gl);
  expect(plain.pictures[0].patches).toEqual([[0, 0, 8, 8, 'solid', 0xff0000]]);
  await clear(1);
  expect(await next()).toEqual([[0, 0, 8, 8, 'solid', 0xff0000]]);
});

test('moving detail comes as a JPEG with an exact mask, and at rest as an exact PNG', async () => {
  const gl = await server.context({ session: 'mask', width: 256, height: 256 });
  const next = await alphaViewer('mask');
  gl.color4f(1, 1, 1, 0.4);
  let patches = [];
  for (let phase = 0; patches[0]?.[4] !== 'jpeg'; phase++) {
    drawNoise(gl, phase);
    await gl.finish();
    patches = await next();
  }
  expect(patches.map((patch) => patch[4])).toEqual(['jpeg', 'mask']);
  expect(new Set(await sharp(patches[1][5]).extractChannel('alpha').raw().toBuffer())).toEqual(new Set([102]));
  const exact = await gl.frame({ format: 'raw', alpha: true });
  do patches = await next();
  while (patches[0][4] !== 'png');
  const [left, top, width, height, , png] = patches[0];
  const part = sharp(exact, { raw: { width: 256, height: 256, channels: 4 } }).extract({ left, top, width, height });
  expect(Buffer.compare(await sharp(png).raw().toBuffer(), await part.raw().toBuffer())).toBe(0);
});

test('multiplying by alpha undoes the division exactly, also for colours brighter than their alpha', () => {
  const pixels = Uint8Array.from({ length: 4 << 16 }, (_, i) => [(i >> 2) & 255, 0, 0, i >> 10][i & 3]);
  const divided = pixels.slice();
  unpremultiply(divided);
  const wrong = divided.findIndex((red, i) => i % 4 === 0 && Math.round((red * divided[i + 3]) / 255) !== pixels[i]);
  expect(wrong).toBe(-1);
});
