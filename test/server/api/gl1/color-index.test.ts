// Mesa cannot vouch for these, since it has no colour-index mode.
import { describe, expect, test } from 'vitest';
import { flatContexts } from '../../../support/flat-drawing.ts';
import { colorAt, indexAt } from '../../../support/pixels.ts';
import { sharedServer } from '../../../support/server.ts';

const flat = flatContexts(sharedServer());

describe('colour-index mode', () => {
  test('lights and fogs indices', async () => {
    const gl = await flat({ color: 'index8' });
    for (const cap of [gl.LIGHTING, gl.LIGHT0]) gl.enable(cap);
    // The orthographic matrix turns z around.
    gl.normal3f(0, 0, -1);
    gl.materialiv(gl.FRONT, gl.COLOR_INDEXES, [10, 110, 210]);
    gl.lightfv(gl.LIGHT0, gl.DIFFUSE, [1, 0, 0, 1]);
    gl.lightfv(gl.LIGHT0, gl.SPECULAR, [0, 0, 1, 1]);
    gl.rectf(0, 0, 1, 1);
    expect(await indexAt(gl)).toBe(Math.round(10 + 0.3 * 0.89 * 100 + 0.11 * 200));
    gl.disable(gl.LIGHTING);
    gl.enable(gl.FOG);
    gl.fogi(gl.FOG_MODE, gl.LINEAR);
    gl.fogi(gl.FOG_INDEX, 40);
    gl.translatef(0, 0, 0.25);
    gl.rectf(0, 0, 1, 1);
    expect(await indexAt(gl)).toBe(11);
  });

  test('shifts, offsets and maps pixels both ways, and takes no colours', async () => {
    const gl = await flat({ color: 'index8' });
    gl.pixelTransferi(gl.INDEX_SHIFT, 1);
    gl.pixelTransferi(gl.INDEX_OFFSET, 3);
    gl.drawPixels(1, 1, gl.COLOR_INDEX, gl.SHORT, [130]);
    expect(await indexAt(gl)).toBe(17);
    gl.pixelMapfv(gl.PIXEL_MAP_I_TO_G, 2, [0, 0.4]);
    expect(await colorAt(gl)).toEqual([0, 102, 0, 0]);
    gl.drawPixels(1, 1, gl.RGB, gl.FLOAT, [0, 0, 0]);
    expect(await gl.getError()).toBe(gl.INVALID_OPERATION);
  });
});
