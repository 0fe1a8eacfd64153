// Drawing and copying rectangles of pixels (sections 3.6 and 4.3).
import { expect, test } from 'vitest';
import { flatContexts } from '../../../support/flat-drawing.ts';
import {
  allBuffers,
  CLEARED,
  colorAt,
  depthAt,
  everythingAt,
  INITIAL,
  setClearValues,
  stencilAt,
} from '../../../support/pixels.ts';
import { sharedServer } from '../../../support/server.ts';

const flat = flatContexts(sharedServer());

test('pixel rectangles and bitmaps obey windows', async () => {
  const lower = await flat({ session: 'pixels' });
  const upper = await flat({ session: 'pixels', window: { x: 60, y: 60, width: 10, height: 10 } });
  setClearValues(upper);
  upper.clear(allBuffers(upper));
  await upper.finish();
  lower.enable(lower.DEPTH_TEST);
  lower.depthFunc(lower.ALWAYS);
  lower.pixelZoom(80, 80);
  for (const format of ['STENCIL_INDEX', 'DEPTH_COMPONENT', 'LUMINANCE'])
    lower.drawPixels(1, 1, lower[format], lower.FLOAT, [1]);
  lower.bitmap(80, 80, 0, 0, 0, 0, Array(960).fill(255));
  lower.pixelZoom(1, 1);
  lower.copyPixels(60, 60, 1, 1, lower.COLOR);
  expect([
    await everythingAt(lower, 60, 69),
    await colorAt(lower),
    await colorAt(lower, 59, 69),
    await stencilAt(lower, 70, 60),
  ]).toEqual([CLEARED, INITIAL.color, [255, 255, 255, 255], 1]);
  upper.rasterPos2f(1, 1);
  upper.drawPixels(1, 1, upper.RED, upper.FLOAT, [1]);
  expect([(await everythingAt(upper, 61, 61)).color, await upper.getIntegerv(upper.CURRENT_RASTER_POSITION)]).toEqual([
    [255, 0, 0, 255],
    [1, 1, 1, 1],
  ]);
});

test('copyPixels reads all before it writes, and copies depth', async () => {
  const gl = await flat({ width: 200 });
  gl.enable(gl.DEPTH_TEST);
  gl.depthFunc(gl.ALWAYS);
  gl.drawPixels(
    200,
    1,
    gl.DEPTH_COMPONENT,
    gl.UNSIGNED_BYTE,
    Array.from({ length: 200 }, (_, i) => i),
  );
  gl.rasterPos2i(70, 0);
  gl.copyPixels(0, 0, 2 ** 31 - 1, 1, gl.DEPTH);
  expect(255 * (await depthAt(gl, 199))).toBeCloseTo(129);
});
