// What a call takes for a pointer, and what it says when the memory is too short.
import { runInNewContext } from 'node:vm';
import { build2DMipmaps } from 'telegl/glu';
import { describe, expect, test } from 'vitest';
import { collect, sharedServer } from '../../support/server.ts';

const { context } = sharedServer();

function copyInto(buffer, bytes, offset = 0) {
  new Uint8Array(buffer).set(bytes, offset);
  return buffer;
}

const HOLDERS = {
  'an ArrayBuffer': (bytes) => copyInto(new ArrayBuffer(bytes.length), bytes),
  'a SharedArrayBuffer': (bytes) => copyInto(new SharedArrayBuffer(bytes.length), bytes),
  "another realm's ArrayBuffer": (bytes) => copyInto(runInNewContext(`new ArrayBuffer(${bytes.length})`), bytes),
  'a DataView at an odd offset': (bytes) => new DataView(copyInto(new ArrayBuffer(bytes.length + 3), bytes, 3), 3),
  'a Buffer': (bytes) => Buffer.from(bytes),
  ImageData: (bytes) => ({ data: Uint8ClampedArray.from(bytes), width: bytes.length / 4, height: 1 }),
};

describe.each(Object.entries(HOLDERS))('%s', (_, hold) => {
  const RAMP = Array.from({ length: 128 }, (_, i) => (i * 37) % 256);

  test('holds pixels, texels, bitmaps and a palette', async () => {
    const gl = await context();
    const image = [gl.RGBA, gl.UNSIGNED_BYTE];
    const texels = async (target, level = 0) => [...(await gl.getTexImage(target, level, ...image))];
    gl.texImage1D(gl.TEXTURE_1D, 0, gl.RGBA, 2, 0, ...image, hold(RAMP));
    gl.texSubImage1D(gl.TEXTURE_1D, 0, 1, 1, ...image, hold([1, 2, 3, 4]));
    expect(await texels(gl.TEXTURE_1D)).toEqual([...RAMP.slice(0, 4), 1, 2, 3, 4]);
    build2DMipmaps(gl, gl.TEXTURE_2D, gl.RGBA, 2, 1, ...image, hold([0, 0, 0, 0, 2, 4, 6, 8]));
    gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, 1, 1, ...image, hold([9, 9, 9, 9]));
    expect(await texels(gl.TEXTURE_2D)).toEqual([9, 9, 9, 9, 2, 4, 6, 8]);
    expect(await texels(gl.TEXTURE_2D, 1)).toEqual([1, 2, 3, 4]);
    gl.polygonStipple(hold(RAMP));
    expect([...(await gl.getPolygonStipple())]).toEqual(RAMP);
    gl.rasterPos2f(-1, -1);
    gl.drawPixels(2, 1, ...image, hold(RAMP));
    gl.bitmap(2, 1, 0, 0, 0, 0, hold([0x40, 0, 0, 0]));
    expect([...(await gl.readPixels(0, 0, 2, 1, ...image))]).toEqual([...RAMP.slice(0, 4), 255, 255, 255, 255]);

    const indexed = await context({ color: 'index8' });
    indexed.setPalette(0, hold([10, 20, 30]));
    expect([...(await indexed.frame({ format: 'raw' })).subarray(0, 3)]).toEqual([10, 20, 30]);
  });

  test('holds vertices, indices and the names of lists', async () => {
    const gl = await context();
    const corners = hold(new Uint8Array(Float32Array.of(-1, -1, 3, -1, -1, 3).buffer));
    gl.vertexPointer(2, gl.FLOAT, 0, corners);
    gl.enableClientState(gl.VERTEX_ARRAY);
    gl.newList(7, gl.COMPILE);
    gl.drawElements(gl.TRIANGLES, 3, gl.UNSIGNED_BYTE, hold([0, 1, 2, 0]));
    gl.endList();
    gl.callLists(1, gl.UNSIGNED_BYTE, hold([7, 0, 0, 0]));
    expect([...(await gl.readPixels(4, 4, 1, 1, gl.RED, gl.UNSIGNED_BYTE))]).toEqual([255]);
    expect(await gl.getPointerv(gl.VERTEX_ARRAY_POINTER)).toBe(corners);
  });
});

test.each([['pixels'], [7], [{}], [{ data: [1, 2, 3, 4] }], [undefined]])('%j is no image', async (value) => {
  const gl = await context();
  expect(() => gl.drawPixels(1, 1, gl.RGBA, gl.UNSIGNED_BYTE, value)).toThrow(
    /^drawPixels: pixels must be an array, an ArrayBuffer, a view of one or ImageData, not /,
  );
});

/** The errors of some calls, in which a string stands for a constant. */
async function errorsOf(...calls) {
  const gl = await context();
  const errors = collect(gl, 'glError');
  for (const [name, ...args] of calls) gl[name](...args.map((arg) => (typeof arg === 'string' ? gl[arg] : arg)));
  await gl.finish();
  return errors;
}

const bytes = (length) => new Uint8Array(length);
const RGB = ['RGB', 'UNSIGNED_BYTE'];
const RGBA = ['RGBA', 'UNSIGNED_BYTE'];
const store = (name, value) => ['pixelStorei', `UNPACK_${name}`, value];
const image = (needed, had, modes?) =>
  `the image is too short: the call needs ${needed} bytes and got ${had}${modes ? `, with ${modes}` : ''}`;
const TRIANGLE = [
  ['enableClientState', 'VERTEX_ARRAY'],
  ['vertexPointer', 2, 'FLOAT', 0, new Float32Array(6)],
];
const SHORT_COLORS = [...TRIANGLE, ['enableClientState', 'COLOR_ARRAY'], ['colorPointer', 3, 'SHORT', 8, bytes(20)]];

// biome-ignore format: a table
const SHORTAGES = [
  [image(33, 27, 'UNPACK_ALIGNMENT at 4'), [['texImage2D', 'TEXTURE_2D', 0, 'RGB', 3, 3, 0, ...RGB, bytes(27)]]],
  [image(33, 26), [['texImage2D', 'TEXTURE_2D', 0, 'RGB', 3, 3, 0, ...RGB, bytes(26)]]],
  [image(16, 12), [['texImage1D', 'TEXTURE_1D', 0, 'RGBA', 1, 0, 'RGBA', 'FLOAT', [1, 2, 3]]]],
  [image(8, 4, 'UNPACK_SKIP_PIXELS at 1'), [['texImage1D', 'TEXTURE_1D', 0, 'RGBA', 1, 0, ...RGBA, null], store('SKIP_PIXELS', 1), ['texSubImage1D', 'TEXTURE_1D', 0, 0, 1, ...RGBA, bytes(4)]]],
  [image(48, 16, 'UNPACK_ROW_LENGTH at 10'), [['texImage2D', 'TEXTURE_2D', 0, 'RGBA', 2, 2, 0, ...RGBA, null], store('ROW_LENGTH', 10), ['texSubImage2D', 'TEXTURE_2D', 0, 0, 0, 2, 2, ...RGBA, new ArrayBuffer(16)]]],
  [image(19, 6, 'UNPACK_SKIP_ROWS at 1, UNPACK_ALIGNMENT at 8'), [store('SKIP_ROWS', 1), store('ALIGNMENT', 8), ['drawPixels', 1, 2, ...RGB, bytes(6)]]],
  [image(29, 8, 'UNPACK_ALIGNMENT at 4'), [['bitmap', 8, 8, 0, 0, 0, 0, Array(8).fill(255)]]],
  [image(128, 127), [['polygonStipple', bytes(127)]]],
  ['VERTEX_ARRAY is too short: the call needs 32 bytes and got 24', [...TRIANGLE, ['drawArrays', 'TRIANGLES', 1, 3]]],
  ['VERTEX_ARRAY is too short: the call needs 16 bytes and got 0', [TRIANGLE[0], ['drawArrays', 'POINTS', 0, 1]]],
  ['COLOR_ARRAY is too short: the call needs 22 bytes and got 20', [...SHORT_COLORS, ['drawElements', 'POINTS', 1, 'UNSIGNED_BYTE', [2]]]],
  ['COLOR_ARRAY is too short: the call needs 22 bytes and got 20', [...SHORT_COLORS, ['arrayElement', 2]]],
  ['the array of indices is too short: the call needs 6 bytes and got 3', [...TRIANGLE, ['drawElements', 'TRIANGLES', 3, 'UNSIGNED_SHORT', bytes(3)]]],
  ['the array of names is too short: the call needs 6 bytes and got 5', [['callLists', 2, 'GL_3_BYTES', bytes(5)]]],
  ['the array of control points is too short: the call needs 8 values and got 7', [['map1f', 'MAP1_VERTEX_3', 0, 1, 5, 2, Array(7).fill(0)]]],
  ['the array of control points is too short: the call needs 12 values and got 6', [['map2d', 'MAP2_VERTEX_3', 0, 1, 3, 2, 0, 1, 6, 2, Array(6).fill(0)]]],
  ['the array is too short: the call needs 3 values and got 2', [['vertex3fv', [0, 0]]]],
  ['the array is too short: the call needs 4 values and got 3', [['rasterPos4iv', [0, 0, 0]]]],
  ['the array is too short: the call needs 2 values and got 1', [['rectfv', [0, 0, 0], [1]]]],
  ['the array is too short: the call needs 9 values and got 8', [['selectBuffer', 9, new Uint32Array(8)]]],
  ['the array is too short: the call needs 9 values and got 8', [['feedbackBuffer', 9, 'GL_2D', new Float32Array(8)]]],
];

test.each(SHORTAGES)('%s', async (message, calls) => {
  const expected = [{ code: 0x502, call: calls.at(-1)[0], message }];
  expect(await errorsOf(...calls)).toEqual(expected);
  expect(await errorsOf(['newList', 1, 'COMPILE_AND_EXECUTE'], ...calls, ['endList'])).toEqual(expected);
  expect(await errorsOf(['newList', 1, 'COMPILE'], ...calls, ['endList'], ['callList', 1])).toEqual(expected);
});

// biome-ignore format: a table
test.each([
  ['the matrix is too short: the call needs 16 values and got 9', ['loadMatrixf', Array(9).fill(0)]],
  ['the equation is too short: the call needs 4 values and got 3', ['clipPlane', 'CLIP_PLANE0', [0, 0, 1]]],
  ['the array for POSITION is too short: the call needs 4 values and got 3', ['lightfv', 'LIGHT0', 'POSITION', [0, 0, 1]]],
  ['the array of names is too short: the call needs 12 bytes and got 8', ['deleteTextures', 3, [1, 2]]],
  ['the array of priorities is too short: the call needs 8 bytes and got 4', ['prioritizeTextures', 2, [1, 2], [1]]],
  ['the array of values is too short: the call needs 8 bytes and got 2', ['pixelMapusv', 'PIXEL_MAP_I_TO_R', 4, [1]]],
  [image(4, 0), ['drawPixels', 1, 1, ...RGBA, null]],
])('the server finds that %s', async (message, call) => {
  expect(await errorsOf(call)).toEqual([{ code: 0x502, call: call[0], message }]);
});

test("a short image does not hide the call's other fault, and a proxy reads none", async () => {
  const errors = await errorsOf(
    ['texImage2D', 'TEXTURE_2D', 0, 'RGB', 100_000, 3, 0, ...RGB, bytes(1)],
    ['texSubImage2D', 'TEXTURE_2D', 0, 0, 0, 3, 3, ...RGB, bytes(1)],
    ['texImage2D', 'PROXY_TEXTURE_2D', 0, 'RGB', 3, 3, 0, ...RGB, bytes(1)],
    ['newList', 1, 'COMPILE'],
    ['texImage1D', 'PROXY_TEXTURE_1D', 0, 'RGB', 3, 0, ...RGB, bytes(1)],
    ['endList'],
  );
  expect(errors).toEqual([
    { code: 0x501, call: 'texImage2D', message: expect.stringContaining('100000') },
    { code: 0x502, call: 'texSubImage2D', message: 'level 0 of the texture has not been defined' },
  ]);
});
