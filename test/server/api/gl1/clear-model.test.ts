import fc from 'fast-check';
import { expect, test } from 'vitest';
import { firstDifference, readAll } from '../../../support/pixels.ts';
import { sharedServer } from '../../../support/server.ts';

const { context } = sharedServer();
const byte = fc.constantFrom(0, 255, 17, 128, 200);
const position = fc.oneof(fc.integer({ min: -10, max: 150 }), fc.constantFrom(0, 64, 128));
const size = fc.oneof(fc.nat(150), fc.constantFrom(64, 128, 500));
const step = fc.record({
  box: fc.option(fc.tuple(position, position, size, size)),
  color: fc.tuple(byte, byte, byte, byte),
  colorMask: fc.oneof(
    fc.constant([true, true, true, true]),
    fc.tuple(fc.boolean(), fc.boolean(), fc.boolean(), fc.boolean()),
  ),
  stencil: byte,
  stencilMask: byte,
  swaps: fc.boolean(),
});

test('tiled clears and swaps equal those of a plain array', async () => {
  const side = fc.integer({ min: 1, max: 140 });
  await fc.assert(
    fc.asyncProperty(side, side, fc.array(step, { maxLength: 12 }), async (width, height, steps) => {
      const gl = await context({ width, height, doubleBuffer: true });
      const [back, front, stencils] = [4, 4, 1].map((bytes) => new Uint8Array(width * height * bytes));
      for (const { box, color, colorMask, stencil, stencilMask, swaps } of steps) {
        gl[box ? 'enable' : 'disable'](gl.SCISSOR_TEST);
        if (box) gl.scissor(...box);
        gl.clearColor(...color.map((level) => level / 255));
        gl.colorMask(...colorMask);
        gl.clearStencil(stencil);
        gl.stencilMask(stencilMask);
        gl.clear(gl.COLOR_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
        const [left, bottom, across, up] = box ?? [0, 0, width, height];
        for (let y = Math.max(bottom, 0); y < Math.min(bottom + up, height); y++) {
          for (let x = Math.max(left, 0); x < Math.min(left + across, width); x++) {
            const at = y * width + x;
            for (let channel = 0; channel < 4; channel++)
              if (colorMask[channel]) back[4 * at + channel] = color[channel];
            stencils[at] = (stencils[at] & ~stencilMask) | (stencil & stencilMask);
          }
        }
        if (swaps) gl.swapBuffers();
        if (swaps) front.set(back);
      }
      gl.pixelStorei(gl.PACK_ALIGNMENT, 1);
      expect(firstDifference(await readAll(gl), back)).toBe(-1);
      expect(firstDifference(await readAll(gl, gl.STENCIL_INDEX), stencils)).toBe(-1);
      gl.readBuffer(gl.FRONT);
      expect(firstDifference(await readAll(gl), front)).toBe(-1);
      await gl.close();
    }),
    { seed: 1, numRuns: 150 },
  );
});
