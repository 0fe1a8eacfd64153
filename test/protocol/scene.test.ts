import Fastify from 'fastify';
import { lookAt, ortho2D, perspective, pickMatrix } from 'telegl/glu';
import { expect, test } from 'vitest';
import { parseScene } from '../../protocol/scene/scene.ts';
import { sharedServer } from '../support/server.ts';

const server = sharedServer();
const render = (calls) =>
  fetch(`${server.url}/v1/render?format=raw`, { method: 'POST', body: JSON.stringify({ width: 8, height: 8, calls }) });
const pixelsOf = async (response: Response) => new Uint8Array(await response.arrayBuffer());

const PLAIN =
  '{\n"width": 4,\n"calls": [["clearColor", 1, 0, 0, 1], ["clear", "COLOR_BUFFER_BIT|DEPTH_BUFFER_BIT"]]\n}';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const parse = (text: string | Buffer) => parseScene(Buffer.from(text));

test.each([
  ['plain', PLAIN],
  ['a byte-order mark', `\ufeff${PLAIN}`],
  ['UTF-16', utf16(`\ufeff${PLAIN}`)],
  ['big-endian UTF-16', utf16(`\ufeff${PLAIN}`).swap16()],
  ['UTF-16 with no mark', utf16(PLAIN)],
  ['CRLF', PLAIN.replaceAll('\n', '\r\n')],
  ['comments and trailing commas', `// red\n${PLAIN.replace(']]', '], /* done */ ],')}`],
  ['a comment in a legacy code page', Buffer.from(`// café\n${PLAIN}`, 'latin1')],
  ['a $schema', PLAIN.replace('{', '{"$schema": "scene.schema.json",')],
  ['hexadecimal numbers', PLAIN.replace('4', '0x4 /* 0x5 */').replace('"COLOR_BUFFER_BIT|DEPTH_BUFFER_BIT"', '0X4100')],
  ['hexadecimal strings', PLAIN.replace('COLOR_BUFFER_BIT', '0x4000').replace('1,', '"0x1",')],
  ['C spellings', PLAIN.replaceAll('"clear', '"glClear').replace('COLOR_BUFFER_BIT|', 'GL_COLOR_BUFFER_BIT | GL_')],
])('a scene with %s means the same', (_, file) => {
  expect(parse(file)).toEqual({
    framebuffer: { width: 4 },
    calls: [
      { name: 'clearColor', args: [1, 0, 0, 1] },
      { name: 'clear', args: [0x4100] },
    ],
  });
});

test('arguments may be arrays of constants, bytes, and names that keep their GL_', () => {
  const { calls } = parse('{"calls": [["setPalette", "GL_2D", ["ONE", true]], ["setPalette", 0, {"base64": "AQID"}]]}');
  expect(calls.map(({ args }) => args)).toEqual([
    [0x600, [1, true]],
    [0, Uint8Array.of(1, 2, 3)],
  ]);
});

test.each([
  [
    '{"calls": [["flush"], ["clearColour", 0, 0, 0, 0]]}',
    'call 1: unknown command "clearColour"; did you mean "clearColor"?',
  ],
  [
    '{"calls": [["clear", "color_buffer_bit"]]}',
    'call 0: unknown constant "color_buffer_bit"; did you mean "COLOR_BUFFER_BIT"?',
  ],
  ['{"calls": [["clear", "constructor"]]}', 'call 0: unknown constant "constructor"'],
  ['{"calls": [["clearColor", 1, 0, 0]]}', 'call 0: clearColor(red, green, blue, alpha) takes 4 arguments, not 3'],
  ['{"calls": [["clearDepth", "0.5"]]}', 'call 0: "0.5" is a string; write a number without quotes'],
  ['{"calls": [["setPalette", 0, {"base64": "@"}]]}', 'call 0: "base64" is not valid base64'],
  ['{"calls": ["clear"]}', 'call 0: a call is an array'],
  ['{"widht": 4, "calls": []}', 'unknown option "widht"; did you mean "width"?'],
  ['{"width": 1.5, "calls": []}', 'width:'],
  ['{"width": 4}', 'a scene needs "calls"'],
  ['{\n"calls": [["flush"] ["flush"]]}', 'line 2, column 21: comma expected'],
  ['{"calls": [["clear", 0xFFFFFFFF 1]]}', 'line 1, column 33: comma expected'],
  ['{"calls": [["clear", 0xFG]]}', 'line 1, column 23'],
  ['{"size": 4, "calls": []}', 'the options are width, height, color,'],
  ['{"calls": [["gluSphere", 1]]}', 'GLU helpers are gluPerspective, gluOrtho2D,'],
  ['{"calls": [["gluOrtho2D", 0, 1]]}', 'gluOrtho2D(left, right, bottom, top) takes 4 arguments, not 2'],
  ['{"calls": [["gluPerspective", 60, null, 1, 9]]}', 'gluPerspective: aspect must be a number, not null'],
  ['{"calls": [["gluPickMatrix", 0, 0, 1, 1, [0, 0]]]}', 'viewport must be four numbers'],
  ['{"calls": [["polygonStipple", {"file": "a.png"}]]}', '{"image": "…"}'],
  ['', 'the scene is empty'],
  ['['.repeat(100_000), 'nested too deeply'],
])('a mistake is named: %#', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test('hexadecimal numbers may be negative or in arrays, and strings keep theirs', () => {
  const { calls } = parse(
    '{"calls": [["translatef", -0x10, "-0x10", 0xff], ["setPalette", 0, [0xA,"0xB"]], ["setPalette", 0, {"base64": "0x10"}]]}',
  );
  expect(calls.map(({ args }) => args)).toEqual([
    [-16, -16, 255],
    [0, [10, 11]],
    [0, Uint8Array.of(211, 29, 116)],
  ]);
});

test("the helpers of GLU draw what a program's do, and their errors have their names", async () => {
  const helpers = [
    ['pickMatrix', 4, 4, 6, 6, [0, 0, 8, 8]],
    ['perspective', 60, 1, 1, 9],
    ['lookAt', 1, 2, 4, 0, 0, 0, 0, 1, 0],
    ['ortho2D', -1, 2, -1, 1],
  ];
  const gl = await server.context();
  for (const [name, ...args] of helpers) ({ lookAt, ortho2D, perspective, pickMatrix })[name](gl, ...args);
  gl.rectf(-1, -1, 1, 1);
  const expected = await gl.frame({ format: 'raw' });
  expect(new Set(expected)).toEqual(new Set([0, 255]));
  const inC = helpers.map(([name, ...args]) => [`glu${name[0].toUpperCase()}${name.slice(1)}`, ...args]);
  for (const calls of [helpers, inC])
    expect([...(await pixelsOf(await render([...calls, ['rectf', -1, -1, 1, 1]])))]).toEqual([...expected]);
  const { error } = await (await render([['flush'], ['gluPerspective', 60, 1, 0, 9]])).json();
  expect(error.message).toMatch(/^call 1 \(gluPerspective\): INVALID_VALUE/);
});

const TRIANGLE = [
  ['begin', 'TRIANGLES'],
  ['vertex2f', -1, -1],
  ['vertex2f', 9, -1],
  ['vertex2f', -1, 9],
];

test('a list that is never ended, and so swallows the rest of the scene, is an error', async () => {
  const response = await render([
    ['flush'],
    ['newList', 1, 'COMPILE'],
    ['newList', 2, 'COMPILE'],
    ...TRIANGLE,
    ['end'],
  ]);
  expect([response.status, (await response.json()).error.errors]).toMatchObject([
    422,
    [{ index: 2 }, { index: 1, call: 'newList', message: expect.stringContaining('ends before its endList') }],
  ]);
});

test.each([
  [[['flush'], ...TRIANGLE], 'call 1 (begin): the scene ends before its end'],
  [
    [['newList', 1, 'COMPILE'], ...TRIANGLE, ['endList'], ['callList', 1]],
    'call 1 (begin): the scene ends before its end',
  ],
  [
    [['newList', 1, 'COMPILE_AND_EXECUTE'], ...TRIANGLE, ['end']],
    'call 0 (newList): the scene ends before its endList',
  ],
  [[['newList', 1, 'COMPILE'], ['end'], ['endList'], ...TRIANGLE, ['callList', 1]], null],
])('what is unfinished but drawn gives the picture and a warning: %#', async (calls, warning) => {
  const response = await render(calls);
  expect([response.status, response.headers.get('telegl-warning')]).toEqual([200, warning]);
  expect(new Set(await pixelsOf(response))).toEqual(new Set([255]));
});

test('the served schema takes right scenes and no wrong ones', async () => {
  const body = await (await fetch(`${server.url}/scene.schema.json`)).json();
  const customOptions = { strict: false, coerceTypes: false, removeAdditional: false };
  const checker = Fastify({ ajv: { customOptions } }).post('/', { schema: { body } }, () => 'ok');
  const takes = async (payload) => (await checker.inject({ method: 'POST', url: '/', payload })).statusCode === 200;
  const calls = [
    ['glClear', 'GL_COLOR_BUFFER_BIT | 0x100'],
    ['lightfv', 'LIGHT0', 'POSITION', [0, 0, 1, 0]],
    ['gluOrtho2D', 0, 1, 0, 1],
    ['drawPixels', null, null, 'RGB', 'UNSIGNED_BYTE', { image: 'a.png' }],
    ['setPalette', 0, { base64: 'AQID' }],
  ];
  expect(await takes({ $schema: 'any', ...JSON.parse(PLAIN), calls })).toBe(true);
  for (const wrong of [
    { widht: 4, calls },
    { depthBits: 32, calls },
    { calls: [['claer', 0]] },
    { calls: [['clear']] },
    { calls: [['clear', 'red']] },
    { calls: [['clear', { image: 'a.png' }]] },
  ])
    expect(await takes(wrong), JSON.stringify(wrong)).toBe(false);
});
