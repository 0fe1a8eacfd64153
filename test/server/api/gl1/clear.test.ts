import { describe, expect, test } from 'vitest';
import {
  allBuffers,
  CLEARED,
  colorAt,
  depthAt,
  everythingAt,
  INITIAL,
  indexAt,
  readAll,
  setClearValues,
  shownAt,
  stencilAt,
} from '../../../support/pixels.ts';
import { collect, sharedServer } from '../../../support/server.ts';

const { context } = sharedServer();
const BITS = { color: 0x4000, depth: 0x100, stencil: 0x400, accum: 0x200 };
const WHITE = [255, 255, 255, 255];

describe('the mask', () => {
  test.each(Array.from({ length: 16 }, (_, i) => [Object.keys(BITS).filter((_, bit) => i & (1 << bit))]))(
    'clears %j and nothing else',
    async (names) => {
      const gl = await context();
      setClearValues(gl);
      gl.clear(names.reduce((mask, name) => mask | BITS[name], 0));
      expect(await everythingAt(gl)).toEqual({
        ...INITIAL,
        ...Object.fromEntries(names.map((name) => [name, CLEARED[name]])),
      });
      expect(await gl.getError()).toBe(gl.NO_ERROR);
    },
  );

  test('with any other bit gives INVALID_VALUE and clears nothing', async () => {
    const gl = await context();
    setClearValues(gl);
    for (let bit = 0; bit < 32; bit++) {
      if (allBuffers(gl) & (1 << bit)) continue;
      gl.clear(allBuffers(gl) | (1 << bit));
      expect(await gl.getError()).toBe(gl.INVALID_VALUE);
    }
    expect(await everythingAt(gl)).toEqual(INITIAL);
  });
});

test('between begin and end, clear and its setters give INVALID_OPERATION and change nothing', async () => {
  const gl = await context();
  const errors = collect(gl, 'glError');
  setClearValues(gl);
  gl.begin(gl.TRIANGLES);
  gl.clear(allBuffers(gl));
  gl.clearColor(1, 1, 1, 1);
  gl.clearDepth(0);
  gl.clearStencil(1);
  gl.clearAccum(1, 1, 1, 1);
  gl.clearIndex(9);
  gl.end();
  expect(await everythingAt(gl)).toEqual(INITIAL);
  const calls = ['clear', 'clearColor', 'clearDepth', 'clearStencil', 'clearAccum', 'clearIndex'];
  expect(errors.map(({ code, call }) => [code, call])).toEqual(calls.map((call) => [gl.INVALID_OPERATION, call]));
  gl.clear(allBuffers(gl));
  expect(await everythingAt(gl)).toEqual(CLEARED);
  expect(await gl.getFloatv(gl.INDEX_CLEAR_VALUE)).toEqual([0]);
});

describe('drawBuffer', () => {
  const COLOR_BUFFERS = ['front', 'back', 'front-right', 'back-right', 'aux0', 'aux1'];
  test.each([
    ['NONE', []],
    ['FRONT_LEFT', ['front']],
    ['FRONT_RIGHT', ['front-right']],
    ['BACK_LEFT', ['back']],
    ['BACK_RIGHT', ['back-right']],
    ['FRONT', ['front', 'front-right']],
    ['BACK', ['back', 'back-right']],
    ['LEFT', ['front', 'back']],
    ['RIGHT', ['front-right', 'back-right']],
    ['FRONT_AND_BACK', ['front', 'back', 'front-right', 'back-right']],
    ['AUX1', ['aux1']],
  ])('%s clears %j', async (selection, cleared) => {
    const gl = await context({ doubleBuffer: true, stereo: true, auxBuffers: 2 });
    gl.drawBuffer(gl[selection]);
    gl.clearColor(1, 1, 1, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
    const reds = await Promise.all(COLOR_BUFFERS.map(async (buffer) => (await shownAt(gl, buffer))[0]));
    expect(COLOR_BUFFERS.filter((_, i) => reds[i] === 255)).toEqual(cleared);
  });

  test('that selects only missing buffers gives INVALID_OPERATION and keeps the selection', async () => {
    const gl = await context();
    for (const name of ['BACK', 'RIGHT', 'BACK_LEFT', 'FRONT_RIGHT', 'BACK_RIGHT', 'AUX0']) {
      gl.drawBuffer(gl[name]);
      expect(await gl.getError()).toBe(gl.INVALID_OPERATION);
    }
    expect(await gl.getIntegerv(gl.DRAW_BUFFER)).toEqual([gl.FRONT]);
    gl.drawBuffer(gl.FRONT_AND_BACK);
    expect(await gl.getError()).toBe(gl.NO_ERROR);
    gl.drawBuffer(gl.DEPTH);
    expect(await gl.getError()).toBe(gl.INVALID_ENUM);
  });
});

test('the scissor box bounds a clear of every buffer while the test is on, and the viewport never does', async () => {
  const gl = await context({ width: 130, height: 70 });
  setClearValues(gl);
  gl.viewport(0, 0, 1, 1);
  gl.scissor(63, 2, 3, 63);
  gl.enable(gl.SCISSOR_TEST);
  gl.clear(allBuffers(gl));
  for (const [x, y] of [
    [63, 2],
    [65, 64],
  ])
    expect(await everythingAt(gl, x, y)).toEqual(CLEARED);
  for (const [x, y] of [
    [62, 2],
    [66, 2],
    [63, 1],
    [65, 65],
  ])
    expect(await everythingAt(gl, x, y)).toEqual(INITIAL);
  gl.disable(gl.SCISSOR_TEST);
  gl.clear(allBuffers(gl));
  expect(await everythingAt(gl, 129, 69)).toEqual(CLEARED);
});

test('scissor boxes at the ends of the integers neither wrap nor fail', async () => {
  const gl = await context();
  gl.enable(gl.SCISSOR_TEST);
  gl.clearColor(1, 1, 1, 1);
  for (const at of [2 ** 31 - 1, -(2 ** 31)]) {
    gl.scissor(at, at, 2 ** 31 - 1, 2 ** 31 - 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
  }
  expect(await colorAt(gl)).toEqual(INITIAL.color);
  gl.scissor(7, 7, 2 ** 31 - 1, 2 ** 31 - 1);
  gl.clear(gl.COLOR_BUFFER_BIT);
  expect([await colorAt(gl, 6, 7), await colorAt(gl, 7, 7)]).toEqual([INITIAL.color, WHITE]);
});

describe('write masks', () => {
  test('apply to colour by channel, stencil by bit and depth as a whole, and not to accumulation', async () => {
    const gl = await context();
    setClearValues(gl);
    gl.colorMask(true, false, 0, 1);
    gl.stencilMask(0x0f);
    gl.depthMask(false);
    gl.clear(allBuffers(gl));
    expect(await everythingAt(gl)).toEqual({ color: [51, 0, 0, 204], depth: 255, stencil: 0x0a, accum: CLEARED.accum });
  });

  test('apply to the index by bit, and each colour mode ignores the mask of the other', async () => {
    const [indexed, rgba] = [await context({ color: 'index8' }), await context()];
    indexed.colorMask(0, 0, 0, 0);
    indexed.clearIndex(0xf0);
    indexed.clear(indexed.COLOR_BUFFER_BIT);
    indexed.indexMask(0x3c);
    indexed.clearIndex(0x0f);
    indexed.clear(indexed.COLOR_BUFFER_BIT);
    expect(await indexAt(indexed)).toBe(0xcc);
    rgba.indexMask(0);
    rgba.clearColor(1, 1, 1, 1);
    rgba.clear(rgba.COLOR_BUFFER_BIT);
    expect(await colorAt(rgba)).toEqual(WHITE);
  });
});

describe('dithering', () => {
  const redLevels = async (gl) => Array.from(await readAll(gl, gl.RED, gl.FLOAT), (red) => Math.round(red * 31));

  test.each([10.25, 0.5, 30.9, 17.03])(
    'makes rgb565 level %d a pattern of its two neighbours that averages to it',
    async (level) => {
      const gl = await context({ color: 'rgb565' });
      gl.clearColor(level / 31, 0, 0, 1);
      gl.clear(gl.COLOR_BUFFER_BIT);
      const levels = await redLevels(gl);
      expect(levels.every((each) => each === Math.floor(level) || each === Math.ceil(level))).toBe(true);
      expect(Math.abs(levels.reduce((a, b) => a + b) / levels.length - level)).toBeLessThanOrEqual(1 / 32);
    },
  );

  test('is fixed by window position, whatever the scissor box and wherever the window lies', async () => {
    const whole = await context({ color: 'rgb565', session: 'dither', width: 80, height: 20 });
    const window = await context({
      session: 'dither',
      width: 80,
      height: 20,
      window: { x: 61, y: 9, width: 8, height: 8 },
    });
    for (const gl of [whole, window]) gl.clearColor(10.4 / 31, 0, 0, 1);
    whole.clear(whole.COLOR_BUFFER_BIT);
    window.enable(window.SCISSOR_TEST);
    for (const [x, width] of [
      [0, 3],
      [3, 5],
    ]) {
      window.scissor(x, 0, width, 8);
      window.clear(window.COLOR_BUFFER_BIT);
    }
    const [expected, actual] = await Promise.all(
      [whole, window].map((gl) => gl.readPixels(0, 0, 8, 8, gl.RED, gl.FLOAT)),
    );
    expect(new Set(actual).size).toBe(2);
    expect(actual).toEqual(expected);
  });

  test('leaves one level when it is off, when the colour is a level, and in eight-bit channels', async () => {
    const gl = await context({ color: 'rgb565' });
    for (let level = 0; level <= 31; level++) {
      gl.clearColor(level / 31, 0, 0, 1);
      gl.clear(gl.COLOR_BUFFER_BIT);
      expect(new Set(await redLevels(gl))).toEqual(new Set([level]));
    }
    gl.disable(gl.DITHER);
    gl.clearColor(10.25 / 31, 0, 0, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
    expect(new Set(await redLevels(gl))).toEqual(new Set([10]));
    const eightBit = await context();
    eightBit.clearColor(100.6 / 255, 0, 0, 0);
    eightBit.clear(gl.COLOR_BUFFER_BIT);
    expect(new Set(await readAll(eightBit, gl.RED))).toEqual(new Set([101]));
  });
});

test('the alpha, stencil and depth tests, blending, logic operations and texturing do not touch a clear', async () => {
  const gl = await context();
  for (const cap of [
    'ALPHA_TEST',
    'BLEND',
    'COLOR_LOGIC_OP',
    'INDEX_LOGIC_OP',
    'STENCIL_TEST',
    'TEXTURE_2D',
    'DEPTH_TEST',
  ])
    gl.enable(gl[cap]);
  gl.alphaFunc(gl.NEVER, 1);
  gl.blendFunc(gl.ZERO, gl.ZERO);
  gl.logicOp(gl.CLEAR);
  gl.stencilFunc(gl.NEVER, 1, 0xff);
  gl.stencilOp(gl.INVERT, gl.INVERT, gl.INVERT);
  gl.depthFunc(gl.NEVER);
  setClearValues(gl);
  gl.clear(allBuffers(gl));
  expect(await everythingAt(gl)).toEqual(CLEARED);
  expect(await gl.getError()).toBe(gl.NO_ERROR);
});

test('clearing buffers that the framebuffer lacks does nothing and is no error', async () => {
  const gl = await context({ depthBits: 0, stencilBits: 0, accumBits: 0 });
  setClearValues(gl);
  gl.clear(allBuffers(gl) & ~gl.COLOR_BUFFER_BIT);
  expect(await gl.getError()).toBe(gl.NO_ERROR);
  expect(await colorAt(gl)).toEqual(INITIAL.color);
});

describe('clear values', () => {
  const NAMES = ['COLOR', 'DEPTH', 'STENCIL', 'ACCUM', 'INDEX'];
  const values = (gl, get = 'getDoublev') => Promise.all(NAMES.map((name) => gl[get](gl[`${name}_CLEAR_VALUE`])));

  test('start as 0, and 1 for depth', async () => {
    expect(await values(await context())).toEqual([[0, 0, 0, 0], [1], [0], [0, 0, 0, 0], [0]]);
  });

  test('are clamped or masked when they are set', async () => {
    const gl = await context({ color: 'index8', stencilBits: 3 });
    gl.clearColor(-1, 2, Number.NaN, Number.POSITIVE_INFINITY);
    gl.clearDepth(-3);
    gl.clearStencil(-3);
    gl.clearAccum(-2, 2, -0.5, Number.NaN);
    gl.clearIndex(258.75);
    expect(await values(gl)).toEqual([[0, 1, 0, 1], [0], [5], [-1, 1, -0.5, 0], [2.75]]);
    gl.clear(allBuffers(gl));
    expect([await indexAt(gl), await depthAt(gl), await stencilAt(gl)]).toEqual([2, 0, 5]);
    gl.clearIndex(-1);
    gl.clear(gl.COLOR_BUFFER_BIT);
    expect(await indexAt(gl)).toBe(255);
  });

  test('are converted as the specification says', async () => {
    const gl = await context();
    gl.clearColor(0, 1, 0.5, 0);
    gl.clearDepth(0.1);
    gl.clearStencil(7);
    gl.clearAccum(-1, 0, 0, 1);
    gl.clearIndex(2.75);
    const [most, least] = [2 ** 31 - 1, -(2 ** 31)];
    expect(await values(gl, 'getIntegerv')).toEqual([
      [0, most, 2 ** 30 - 1, 0],
      [214748364],
      [7],
      [least, 0, 0, most],
      [3],
    ]);
    expect(await values(gl, 'getBooleanv')).toEqual([
      [false, true, true, false],
      [true],
      [true],
      [true, false, false, true],
      [true],
    ]);
    expect([await gl.getFloatv(gl.DEPTH_CLEAR_VALUE), await gl.getDoublev(gl.DEPTH_CLEAR_VALUE)]).toEqual([
      [Math.fround(0.1)],
      [0.1],
    ]);
  });

  test.each([16, 24])('give depth the nearest of its %d-bit levels', async (depthBits) => {
    const gl = await context({ depthBits });
    gl.clearDepth(0.3);
    gl.clear(gl.DEPTH_BUFFER_BIT);
    const highest = 2 ** depthBits - 1;
    expect(await depthAt(gl)).toBe(Math.fround(Math.round(0.3 * highest) / highest));
  });
});

describe('queries', () => {
  test('answer the state that was set', async () => {
    const gl = await context({ doubleBuffer: true });
    gl.scissor(-1, 2, 3, 4);
    gl.viewport(5, 6, 7, 100000);
    gl.colorMask(1, 0, 1, 0);
    gl.stencilMask(0x3c);
    gl.stencilFunc(gl.LESS, 999, 0xf0);
    gl.stencilOp(gl.ZERO, gl.INCR, gl.DECR);
    gl.blendFunc(gl.SRC_ALPHA, gl.SRC_COLOR);
    gl.readBuffer(gl.FRONT);
    gl.pixelStorei(gl.PACK_ROW_LENGTH, 9);
    const expected = {
      SCISSOR_BOX: [-1, 2, 3, 4],
      VIEWPORT: [5, 6, 7, 16384],
      COLOR_WRITEMASK: [1, 0, 1, 0],
      STENCIL_WRITEMASK: [0x3c],
      STENCIL_FUNC: [gl.LESS],
      STENCIL_REF: [255],
      STENCIL_VALUE_MASK: [0xf0],
      STENCIL_PASS_DEPTH_FAIL: [gl.INCR],
      BLEND_DST: [gl.SRC_COLOR],
      DRAW_BUFFER: [gl.BACK],
      READ_BUFFER: [gl.FRONT],
      PACK_ROW_LENGTH: [9],
      DITHER: [1],
    };
    for (const [name, value] of Object.entries(expected)) expect(await gl.getIntegerv(gl[name]), name).toEqual(value);
  });

  test.each([
    [{}, [8, 8, 8, 0, 24, 8, 16]],
    [{ color: 'rgb565', depthBits: 16, stencilBits: 1, accumBits: 0 }, [5, 6, 0, 0, 16, 1, 0]],
    [{ color: 'index8', depthBits: 0 }, [0, 0, 0, 8, 0, 8, 0]],
  ])('describe the framebuffer %j', async (config, bits) => {
    const gl = await context(config);
    const names = ['RED', 'GREEN', 'ALPHA', 'INDEX', 'DEPTH', 'STENCIL', 'ACCUM_RED'];
    expect((await Promise.all(names.map((name) => gl.getIntegerv(gl[`${name}_BITS`])))).flat()).toEqual(bits);
  });

  test('of an unknown name give INVALID_ENUM and an empty result', async () => {
    const gl = await context();
    for (const [query, empty] of [
      ['getIntegerv', []],
      ['getBooleanv', []],
      ['isEnabled', false],
      ['getString', ''],
    ]) {
      expect(await gl[query](0x1234)).toEqual(empty);
      expect(await gl.getError()).toBe(gl.INVALID_ENUM);
    }
    expect(await gl.getString(gl.VERSION)).toMatch(/^1\.1 /);
  });
});
