import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import {
  allBuffers,
  CLEARED,
  colorAt,
  everythingAt,
  INITIAL,
  readAll,
  setClearValues,
  shownAt,
} from '../../../support/pixels.ts';
import { collect, sharedServer } from '../../../support/server.ts';

const { context } = sharedServer();

async function cleared(config = {}) {
  const gl = await context(config);
  setClearValues(gl);
  gl.clear(allBuffers(gl));
  return gl;
}

describe('accum', () => {
  test('loads, accumulates, multiplies, adds and returns', async () => {
    const gl = await cleared();
    gl.accum(gl.LOAD, 0.5);
    gl.accum(gl.ACCUM, -0.25);
    gl.accum(gl.MULT, 2);
    gl.accum(gl.ADD, -0.2);
    gl.accum(gl.RETURN, 4);
    expect(await colorAt(gl)).toEqual([0, 0, 102, 204]);
  });

  test('returns through the scissor box and the colour mask', async () => {
    const gl = await cleared();
    gl.enable(gl.SCISSOR_TEST);
    gl.scissor(1, 0, 1, 1);
    gl.colorMask(1, 0, 1, 0);
    gl.accum(gl.RETURN, 1);
    expect([await colorAt(gl, 0), await colorAt(gl, 1)]).toEqual([CLEARED.color, [204, 102, 102, 204]]);
  });

  test('keeps every level of rgb565, and reads its alpha as 1', async () => {
    const gl = await cleared({ color: 'rgb565' });
    const before = await readAll(gl);
    gl.accum(gl.LOAD, 1);
    gl.accum(gl.RETURN, 1);
    expect(await readAll(gl)).toEqual(before);
    expect((await shownAt(gl, 'accum'))[3]).toBe(255);
  });

  test('needs its buffer and a known operation', async () => {
    const gl = await context({ color: 'index8' });
    gl.accum(gl.LOAD, 1);
    expect(await gl.getError()).toBe(gl.INVALID_OPERATION);
    gl.accum(gl.RGB, 1);
    expect(await gl.getError()).toBe(gl.INVALID_ENUM);
  });
});

describe('readPixels', () => {
  test.each([
    ['RGBA', 'UNSIGNED_BYTE', Uint8Array.of(51, 102, 153, 204)],
    ['BGR', 'BYTE', Int8Array.of(76, 51, 25)],
    ['BGRA', 'UNSIGNED_SHORT', Uint16Array.of(39321, 26214, 13107, 52428)],
    ['RED', 'SHORT', Int16Array.of(6553)],
    ['GREEN', 'UNSIGNED_INT', Uint32Array.of(0x66666666)],
    ['BLUE', 'INT', Int32Array.of(0x4ccccccc)],
    ['ALPHA', 'FLOAT', Float32Array.of(0.8)],
    ['LUMINANCE_ALPHA', 'UNSIGNED_INT', Uint32Array.of(0xffffffff, 0xcccccccc)],
    ['DEPTH_COMPONENT', 'UNSIGNED_BYTE', Uint8Array.of(64)],
    ['STENCIL_INDEX', 'FLOAT', Float32Array.of(0x5a)],
  ])('gives %s as %s', async (format, type, expected) => {
    const gl = await cleared();
    expect(await gl.readPixels(0, 0, 1, 1, gl[format], gl[type])).toEqual(expected);
  });

  test('follows the pack state, with zeros for padding and for pixels outside the window', async () => {
    const gl = await cleared({ width: 2, height: 2 });
    gl.pixelStorei(gl.PACK_ROW_LENGTH, 5);
    gl.pixelStorei(gl.PACK_SKIP_ROWS, 1);
    gl.pixelStoref(gl.PACK_SKIP_PIXELS, 0.8);
    expect([...(await gl.readPixels(-1, 0, 3, 2, gl.RED, gl.UNSIGNED_BYTE))].join('')).toBe(
      '00000000' + '0051510000' + '005151',
    );
  });

  test('swaps bytes, packs bits in either order and masks signed indices', async () => {
    const gl = await context({ color: 'index8' });
    gl.enable(gl.SCISSOR_TEST);
    gl.scissor(0, 0, 3, 1);
    gl.clearIndex(0x81);
    gl.clear(gl.COLOR_BUFFER_BIT);
    const read = async (width, type) => [...(await gl.readPixels(0, 0, width, 1, gl.COLOR_INDEX, type))];
    expect(await read(8, gl.BITMAP)).toEqual([0xe0]);
    expect(await read(1, gl.BYTE)).toEqual([1]);
    gl.pixelStorei(gl.PACK_SWAP_BYTES, true);
    expect(await read(1, gl.UNSIGNED_SHORT)).toEqual([0x8100]);
    gl.pixelStorei(gl.PACK_LSB_FIRST, 1);
    gl.pixelStorei(gl.PACK_SKIP_PIXELS, 6);
    expect(await read(8, gl.BITMAP)).toEqual([0xc0, 0x01]);
  });

  test.each([
    [[0, 0, -1, 1, 'RGBA', 'FLOAT'], 'INVALID_VALUE'],
    [[0, 0, 1, 1, 'RGBA', 'BITMAP'], 'INVALID_ENUM'],
    [[0, 0, 1, 1, 'RGBA', 'DOUBLE'], 'INVALID_ENUM'],
    [[0, 0, 1, 1, 'INTENSITY', 'FLOAT'], 'INVALID_ENUM'],
    [[0, 0, 1, 1, 'COLOR_INDEX', 'FLOAT'], 'INVALID_OPERATION'],
    [[0, 0, 1, 1, 'DEPTH_COMPONENT', 'FLOAT'], 'INVALID_OPERATION'],
    [[0, 0, 1e5, 1e5, 'RGBA', 'FLOAT'], 'OUT_OF_MEMORY'],
  ])('%j gives %s', async (args, error) => {
    const gl = await context({ depthBits: 0 });
    expect(await gl.readPixels(...args.map((arg) => gl[arg] ?? arg))).toHaveLength(0);
    expect(await gl.getError()).toBe(gl[error]);
  });
});

describe('frame', () => {
  test.each(['png', 'jpeg', 'webp'])('as %s has the top row first', async (format) => {
    const gl = await context({ width: 32, height: 32 });
    gl.enable(gl.SCISSOR_TEST);
    gl.scissor(0, 16, 32, 16);
    gl.clearColor(1, 1, 1, 0);
    gl.clear(gl.COLOR_BUFFER_BIT);
    const image = sharp(await gl.frame({ format }));
    expect(await image.metadata()).toMatchObject({ format, width: 32, height: 32, hasAlpha: false });
    const pixels = await image.raw().toBuffer();
    expect([pixels[0] > 250, pixels.at(-1) < 5]).toEqual([true, true]);
  });

  test('is opaque unless alpha is asked for', async () => {
    const gl = await cleared();
    expect([...(await gl.frame({ format: 'raw' })).subarray(0, 4)]).toEqual([51, 102, 153, 255]);
    expect([
      ...(
        await sharp(await gl.frame({ alpha: true }))
          .raw()
          .toBuffer()
      ).subarray(0, 4),
    ]).toEqual(CLEARED.color);
  });

  test('shows indices through the palette', async () => {
    const gl = await context({ color: 'index8' });
    gl.clearIndex(5);
    gl.clear(gl.COLOR_BUFFER_BIT);
    gl.setPalette(4, [1, 2, 3, 40, 50, 60]);
    gl.setPalette(255, [1, 2, 3, 4, 5, 6]);
    expect(await gl.getError()).toBe(gl.INVALID_VALUE);
    expect(await shownAt(gl, 'front')).toEqual([40, 50, 60, 255]);
  });

  test.each([{ buffer: 'back' }, { buffer: 'side' }, { format: 'gif' }, { quality: 0 }])(
    'refuses %j and goes on',
    async (options) => {
      const gl = await context();
      await expect(gl.frame(options)).rejects.toMatchObject({ name: 'TeleglError', code: 'BAD_REQUEST' });
      expect(await gl.getError()).toBe(gl.NO_ERROR);
    },
  );
});

test('swapBuffers shows both back buffers, which keep their contents', async () => {
  const gl = await cleared({ doubleBuffer: true, stereo: true });
  expect(await shownAt(gl, 'front')).toEqual(INITIAL.color);
  gl.swapBuffers();
  for (const buffer of ['front', 'front-right', 'back', 'back-right'])
    expect(await shownAt(gl, buffer)).toEqual(CLEARED.color);
});

test('resize keeps the pixels that both sizes have and starts the others afresh', async () => {
  const gl = await cleared({ width: 200, height: 100 });
  const [resizes, exposes] = [collect(gl, 'resize'), collect(gl, 'expose')];
  gl.enable(gl.SCISSOR_TEST);
  gl.scissor(65, 65, 1, 1);
  gl.clearStencil(1);
  gl.clear(gl.STENCIL_BUFFER_BIT);
  gl.resize(70, 70);
  gl.resize(300, 70);
  gl.resize(8193, 1);
  expect(await gl.getError()).toBe(gl.INVALID_VALUE);
  expect(resizes).toEqual([
    { width: 70, height: 70 },
    { width: 300, height: 70 },
  ]);
  expect(exposes).toEqual([{ x: 70, y: 0, width: 230, height: 70 }]);
  expect(await everythingAt(gl, 69, 69)).toEqual(CLEARED);
  expect(await everythingAt(gl, 65, 65)).toEqual({ ...CLEARED, stencil: 1 });
  expect(await everythingAt(gl, 70, 69)).toEqual(INITIAL);
});
