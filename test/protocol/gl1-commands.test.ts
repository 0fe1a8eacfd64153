// Holds what docs/protocol.md says of each command against a real server, with a client made from the pages.
import { expect, test } from 'vitest';
import { CONSTANTS, describedIn, pageClient, tableIn, WIRE_COMMANDS } from '../support/page-client.ts';
import { sharedServer } from '../support/server.ts';

const server = sharedServer();
let sessions = 0;
const client = (side?: number) => pageClient(server.url, `page-${sessions++}`, side);
const ANSWERS = describedIn('| Command | Answer |');
const elementsOf = (ArrayClass, bin: Uint8Array) => [...new ArrayClass(new Uint8Array(bin).buffer)];

/** The answers of calls that raise no error, in a new session. */
async function answersOf(...calls) {
  const { answers, errors } = await (await client())(...calls);
  expect(errors).toEqual([]);
  return answers;
}

test("the page's constants are the client's", async () => {
  const gl = await server.context();
  const names = [];
  for (const name in gl) if (/^[A-Z]/.test(name)) names.push(name);
  expect(CONSTANTS).toEqual(Object.fromEntries(names.map((name) => [name, gl[name]])));
  expect(CONSTANTS).toMatchObject({ ONE: 1, GL_2D: 0x600, COLOR_ARRAY_SIZE: 0x8081, ALL_ATTRIB_BITS: 0xffffffff });
});

test('every command takes the arguments that are listed, and exactly those that are said to answer do', async () => {
  const run = await client();
  const blank = { boolean: false, array: [], bytes: [], 'bytes?': null, string: '' };
  const answering = [];
  for (const [name, { params }] of WIRE_COMMANDS) {
    const { answers, errors } = await run([name, ...params.map(([kind]) => (kind in blank ? blank[kind] : 0))]);
    answering.push(...answers.map(() => name));
    for (const [call, , command] of errors) expect([call, command]).toEqual([0, name]);
    if (errors.length > 0) expect(answers.filter((answer) => answer !== null)).toEqual([]);
  }
  expect(answering.toSorted()).toEqual([...ANSWERS.keys()].toSorted());
});

const isArrayOf = (type: string) => (value) =>
  Array.isArray(value) && value.length > 0 && value.every((each) => typeof each === type);

/** By the words with which the page's description starts. */
const SHAPES = {
  Nil: (value) => value === null,
  True: (value) => value === true,
  'A number': (value) => typeof value === 'number',
  'A boolean': (value) => typeof value === 'boolean',
  'A string': (value) => typeof value === 'string',
  'A bin': (value) => value instanceof Uint8Array && value.length > 0,
  'An array of numbers': isArrayOf('number'),
  'An array of booleans': isArrayOf('boolean'),
  'An array of three values': (value) => value.length === 3 && value[2] instanceof Uint8Array,
};

// biome-ignore format: a table
const QUERIES = {
  isEnabled: ['FOG'], get: ['FOG_END', 'INT'], getError: [], getString: ['VENDOR'], finish: [], getClipPlane: ['CLIP_PLANE0'],
  getTexGen: ['S', 'EYE_PLANE', 'INT'], getLight: ['LIGHT0', 'POSITION', 'INT'], getMaterial: ['FRONT', 'SHININESS', 'INT'],
  getPolygonStipple: [], getTexParameter: ['TEXTURE_2D', 'TEXTURE_WRAP_S', 'INT'], getTexEnv: ['TEXTURE_ENV', 'TEXTURE_ENV_MODE', 'INT'],
  genTextures: [1], isTexture: [1], getTexImage: ['TEXTURE_2D', 0, 'RGB', 'FLOAT'], getTexLevelParameter: ['TEXTURE_2D', 0, 'TEXTURE_WIDTH', 'INT'],
  areTexturesResident: [1, [1]], genLists: [1], isList: [1], readPixels: [0, 0, 1, 1, 'RGB', 'SHORT'], getPixelMap: ['PIXEL_MAP_I_TO_R', 'FLOAT'],
  getMap: ['MAP1_VERTEX_3', 'ORDER', 'INT'], renderMode: ['RENDER'], selectBuffer: [4], feedbackBuffer: [4, 'GL_2D'],
  getPointerv: ['VERTEX_ARRAY_POINTER'], frame: ['png', 90, 'front', false],
};

test.each([...ANSWERS])('%s answers as described, also while a list is compiled', async (name, description) => {
  const [answer, ...others] = await answersOf(
    ['bindTexture', 'TEXTURE_2D', 1],
    ['texImage2D', 'TEXTURE_2D', 0, 'RGB', 1, 1, 0, 'RGB', 'BYTE', null],
    ['newList', 1, 'COMPILE'],
    [name, ...QUERIES[name]],
  );
  const [, hasShape] = Object.entries(SHAPES).find(([words]) => description.startsWith(words));
  expect([answer, others]).toEqual([expect.toSatisfy(hasShape), []]);
});

test('each query takes the types that are listed for it', async () => {
  const typed = [...describedIn('| Command | Its `type` |')].filter(([name]) => name in QUERIES);
  const calls = typed.flatMap(([name, types]) =>
    types.split(', ').map((type) => [name, ...QUERIES[name].with(-1, type)]),
  );
  expect((await answersOf(...calls)).map(([first]) => typeof first)).toEqual(
    calls.map((call) => (call.at(-1) === 'UNSIGNED_BYTE' ? 'boolean' : 'number')),
  );
  expect(calls.length).toBeGreaterThan(20);
});

test('renderMode answers its result, the mode that it left and what that mode wrote', async () => {
  const point = [['begin', 'POINTS'], ['vertex', 0, 0.5, -1, 1], ['end']];
  const [, , rendered, selected, fedBack] = await answersOf(
    ['selectBuffer', 8],
    ['feedbackBuffer', 8, 'GL_2D'],
    ['renderMode', 'SELECT'],
    ['pushName', 7],
    ...point,
    ['renderMode', 'FEEDBACK'],
    ...point,
    ['renderMode', 'RENDER'],
  );
  const read = ([result, mode, bin], ArrayClass) => [result, mode, elementsOf(ArrayClass, bin)];
  expect(read(rendered, Uint8Array)).toEqual([0, CONSTANTS.RENDER, []]);
  expect(read(selected, Uint32Array)).toEqual([1, CONSTANTS.SELECT, [1, 0, 0, 7]]);
  expect(read(fedBack, Float32Array)).toEqual([3, CONSTANTS.FEEDBACK, [CONSTANTS.POINT_TOKEN, 2, 3]]);
});

test('control points, names, priorities and pixel maps have the elements that the page gives them', async () => {
  const answers = await answersOf(
    ['map1', 'MAP1_INDEX', 0, 1, 9, 2, [0.1, 0.2]],
    ['getMap', 'MAP1_INDEX', 'COEFF', 'DOUBLE'],
    // At u = 0 and v = 1 the surface has its second point, since v changes fastest.
    ['map2', 'MAP2_VERTEX_3', 0, 1, 3, 2, 0, 1, 3, 2, [0, 0, 0, 0.5, -0.5, 0, 0, 0, 0, 0, 0, 0]],
    ['enable', 'MAP2_VERTEX_3'],
    ['begin', 'POINTS'],
    ['evalCoord2', 0.001, 0.999],
    ['end'],
    ['readPixels', 2, 1, 1, 1, 'RED', 'FLOAT'],
    ['bindTexture', 'TEXTURE_2D', 70_000],
    ['prioritizeTextures', 1, [70_000], [0.25]],
    ['getTexParameter', 'TEXTURE_2D', 'TEXTURE_PRIORITY', 'FLOAT'],
    ['deleteTextures', 1, [70_000]],
    ['isTexture', 70_000],
    ['pixelMap', 'PIXEL_MAP_I_TO_I', 2, 'UNSIGNED_SHORT', Uint16Array.of(300, 400)],
    ['getPixelMap', 'PIXEL_MAP_I_TO_I', 'UNSIGNED_INT'],
    ['newList', 0x102, 'COMPILE'],
    ['lineWidth', 3],
    ['endList'],
    ['callLists', 1, 'GL_2_BYTES', [1, 2]],
    ['get', 'LINE_WIDTH', 'FLOAT'],
  );
  expect(answers.with(1, elementsOf(Float32Array, answers[1]))).toEqual([
    [0.1, 0.2],
    [1],
    [0.25],
    false,
    [300, 400],
    [3],
  ]);
});

test('images arrive with no padding whatever the unpack modes, and leave by the pack modes', async () => {
  const [pixels, raw] = await answersOf(
    ['pixelStore', 'UNPACK_ALIGNMENT', 8],
    ['rasterPos', -1, -1, 0, 1],
    ['drawPixels', 1, 2, 'RGB', 'UNSIGNED_BYTE', [1, 2, 3, 4, 5, 6]],
    ['bitmap', 2, 2, 0, 0, 0, 0, [0x40, 0]],
    ['pixelStore', 'PACK_ALIGNMENT', 8],
    ['readPixels', 0, 0, 2, 2, 'RGB', 'UNSIGNED_BYTE'],
    ['frame', 'raw', 90, 'front', false],
  );
  expect([...pixels]).toEqual([1, 2, 3, 255, 255, 255, 0, 0, 4, 5, 6, 0, 0, 0]);
  expect([...raw.subarray(48, 52)]).toEqual([1, 2, 3, 255]);
});

test('a draw takes each size and type that is listed for each array, in that order', async () => {
  const arrays = tableIn('protocol.md', '| Array | Sizes |');
  const draws = arrays.flatMap(([, sizes, types], at) =>
    sizes.split(', ').flatMap((size) =>
      types.split(', ').map((type) => {
        const formats = [2, 'FLOAT', ...Array(10).fill(0)].toSpliced(2 * at, 2, Number(size), type);
        return [
          'drawArrays',
          'POINTS',
          1,
          formats,
          ...arrays.map((_, i) => (i === 0 || i === at ? new Uint8Array(32) : null)),
        ];
      }),
    ),
  );
  const formats = [2, 'SHORT', 3, 'UNSIGNED_BYTE', ...Array(8).fill(0)];
  const [corners, colors] = [Int16Array.of(-1, -1, 3, -1, -1, 3), [9, 8, 7, 9, 8, 7, 9, 8, 7]];
  const [pixel] = await answersOf(
    ...draws,
    ['drawElements', 'TRIANGLES', 3, 'UNSIGNED_BYTE', [2, 0, 1], formats, corners, colors, null, null, null, null],
    ['readPixels', 1, 1, 1, 1, 'RGB', 'UNSIGNED_BYTE'],
  );
  expect([...pixel]).toEqual([9, 8, 7]);
});

test('errors have the position of their call, and a refused frame leaves the connection open', async () => {
  const run = await client(256);
  const { answers, errors } = await run(
    ['drawPixels', 1, 1, 'RGB', 'BYTE', []],
    ['raise', 'INVALID_VALUE', 'found by the client'],
    ['frame', 'gif', 90, 'front', false],
    ['begin', 'POINTS'],
    ['pixelStore', 'PACK_ALIGNMENT', 1],
    ['end'],
  );
  expect(answers).toEqual([{ code: 'BAD_REQUEST', message: expect.stringContaining('format') }]);
  expect(errors).toEqual([
    [0, CONSTANTS.INVALID_OPERATION, 'drawPixels', expect.stringContaining('too short')],
    [1, CONSTANTS.INVALID_VALUE, 'raise', 'found by the client'],
  ]);
  expect((await run(['frame', 'raw', 90, 'front', false])).answers[0]).toHaveLength(256 * 256 * 4);
});

test('a draw whose formats stop before those of an array that it brings raises INVALID_VALUE', async () => {
  const run = await client();
  const bytes = new Uint8Array(32);
  const { errors } = await run(['drawArrays', 'POINTS', 1, [2, 'FLOAT'], bytes, bytes, null, null, null, null]);
  expect(errors.map(([, code]) => code)).toEqual([CONSTANTS.INVALID_VALUE]);
});
