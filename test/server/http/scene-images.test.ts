import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { scratchFolder, telegl } from '../../support/cli.ts';
import { sharedServer, startServer } from '../../support/server.ts';

const server = sharedServer({ maxSessionMemory: '16MiB' });

/** Three by two, top row first. With three channels its rows do not suit the initial alignment. */
const RGBA = [255, 0, 0, 255, 0, 255, 0, 128, 0, 0, 255, 0, 255, 255, 0, 255, 9, 9, 9, 255, 200, 200, 200, 255];
const OPAQUE = RGBA.map((value, i) => (i % 4 === 3 ? 255 : value));
const fromRaw = (values, width, height, channels) => sharp(Buffer.from(values), { raw: { width, height, channels } });
const source = () => fromRaw(RGBA, 3, 2, 4);
const PNG = await source().png().toBuffer();
const inline = (file: Buffer) => ({ image: `data:image/png;base64,${file.toString('base64')}` });
const bytes = (file) => ({ base64: Buffer.from(file).toString('base64') });

const post = (body, query = '?format=raw&alpha', headers = {}) =>
  fetch(`${server.url}/v1/render${query}`, { method: 'POST', body, headers });
const outcome = async (response: Response) =>
  response.ok
    ? [...(await response.arrayBuffer().then((buffer) => new Uint8Array(buffer)))]
    : (await response.json()).error;
const render = async (calls, width = 3, height = 2) => outcome(await post(JSON.stringify({ width, height, calls })));

const drawn = (pixels, format = 'RGBA', [width, height] = [null, null]) => [
  ['rasterPos2f', -1, -1],
  ['drawPixels', width, height, format, 'UNSIGNED_BYTE', pixels],
];
const texturedQuad = (filter = 'NEAREST') => [
  ['enable', 'TEXTURE_2D'],
  ['texParameteri', 'TEXTURE_2D', 'TEXTURE_MIN_FILTER', filter],
  ['texParameteri', 'TEXTURE_2D', 'TEXTURE_MAG_FILTER', 'NEAREST'],
  ['gluOrtho2D', 0, 1, 0, 1],
  ['begin', 'QUADS'],
  ...[0, 1, 3, 2].flatMap((i) => ['texCoord2f', 'vertex2f'].map((name) => [name, i & 1, i >> 1])),
  ['end'],
];

function form(parts) {
  const data = new FormData();
  for (const [field, content, filename] of parts) {
    if (filename) data.append(field, new Blob([content]), filename);
    else data.append(field, content);
  }
  return data;
}
const sceneOf = (calls) => JSON.stringify({ width: 3, height: 2, calls });

test.each([
  ['a data URL', inline(PNG), null, null],
  ['bytes, with its size', bytes(PNG), 3, 2],
  ['bare base64', { image: PNG.toString('base64') }, 3, null],
])('a PNG as %s is an upright texture', async (_, pixels, width, height) => {
  const load = ['texImage2D', 'TEXTURE_2D', 0, 'RGBA', width, height, 0, 'RGBA', 'UNSIGNED_BYTE', pixels];
  expect(await render([load, ...texturedQuad()])).toEqual(RGBA);
});

test('files of every kind give their colours', async () => {
  const grey = [0, 50, 100, 150, 200, 250];
  for (const [file, expected] of [
    [source().webp({ lossless: true, exact: true }), RGBA],
    [source().toColourspace('rgb16').png(), RGBA],
    [source().png({ progressive: true }), RGBA],
    [source().removeAlpha().png({ palette: true }), OPAQUE],
    [fromRaw(grey, 3, 2, 1).toColourspace('b-w').png(), grey.flatMap((value) => [value, value, value, 255])],
  ])
    expect(await render(drawn(inline(await file.toBuffer())))).toEqual(expected);
});

test("a JPEG is turned as its camera's orientation says", async () => {
  const file = await fromRaw([0, 0, 0, 250, 250, 250], 3, 2, 1)
    .withMetadata({ orientation: 6 })
    .jpeg({ quality: 100 })
    .toBuffer();
  const reds = (await render(drawn(bytes(file), 'RGB', [2, 3]), 2, 3)).filter((_, i) => i % 4 === 0);
  expect(reds).toEqual([250, 0, 250, 0, 250, 0].map((value) => expect.closeTo(value, -1)));
});

test("an image takes the call's format, whatever the unpack state, which it leaves alone", async () => {
  const skip = ['pixelStorei', 'UNPACK_SKIP_PIXELS', 1];
  expect(await render([skip, ...drawn(inline(PNG), 'RGB')])).toEqual(OPAQUE);
  expect(await render(drawn(inline(PNG), 'BGRA'))).toEqual(RGBA);
  const channel = async (format, at) => (await render(drawn(inline(PNG), format))).filter((_, i) => i % 4 === at);
  expect(await channel('LUMINANCE', 1)).toEqual([54, 182, 19, 236, 9, 200]);
  expect(await channel('ALPHA', 3)).toEqual([255, 128, 0, 255, 255, 255]);
  const after = await render([skip, ...drawn(inline(PNG)), ...drawn([1, 2], 'LUMINANCE', [1, 1])]);
  expect(after.slice(12, 16)).toEqual([2, 2, 2, 255]);
});

test('a bitmap has the opaque pixels of an image, and a stipple the bright ones', async () => {
  const reds = (pixels) => pixels.filter((_, i) => i % 4 === 0);
  const bitmap = ['bitmap', null, null, 0, 0, 0, 0, inline(PNG)];
  expect(reds(await render([['rasterPos2f', -1, -1], bitmap]))).toEqual([255, 255, 0, 255, 255, 255]);
  const mask = await fromRaw(Buffer.alloc(1024).fill(255, 992, 993), 32, 32, 1)
    .png()
    .toBuffer();
  const stippled = [
    ['enable', 'POLYGON_STIPPLE'],
    ['polygonStipple', inline(mask)],
    ['rectf', -1, -1, 1, 1],
  ];
  expect(reds(await render(stippled))).toEqual([0, 0, 0, 255, 0, 0]);
});

test('gluBuild2DMipmaps takes an image', async () => {
  const load = ['gluBuild2DMipmaps', 'TEXTURE_2D', 'RGB', null, null, 'RGB', 'UNSIGNED_BYTE', inline(PNG)];
  expect(await render([load, ...texturedQuad('NEAREST_MIPMAP_NEAREST')], 1, 1)).toEqual([120, 120, 77, 255]);
});

test('pixels that only begin like a JPEG stay pixels', async () => {
  const pixels = [255, 216, 255, 224, ...RGBA.slice(4)];
  expect(await render(drawn(bytes(pixels), 'RGBA', [3, 2]))).toEqual([...pixels.slice(12), ...pixels.slice(0, 12)]);
});

/** A PNG whose header claims a size that its data does not have, so that decoding it would give another error. */
function claiming(width: number, height: number) {
  const file = Buffer.from(PNG);
  file.writeUInt32BE(width, 16);
  file.writeUInt32BE(height, 20);
  file.writeUInt32BE(crc32(file.subarray(12, 29)), 29);
  return inline(file);
}

test.each([
  ['too wide', drawn(claiming(9000, 1)), 'LIMIT_EXCEEDED', 'is 9000 by 1, and a side is at most 8192'],
  ['too large', drawn(claiming(8000, 8000)), 'LIMIT_EXCEEDED', '--max-session-memory'],
  ['of another size', drawn(bytes(PNG), 'RGBA', [1, 1]), 'BAD_REQUEST', 'is 3 by 2, but the call needs 1 by 1'],
  ['cut short', drawn(inline(PNG.subarray(0, -30))), 'BAD_REQUEST', 'cannot be read as PNG'],
  ['only a signature', drawn(bytes(PNG.subarray(0, 9)), 'RGBA', [1, 1]), 'BAD_REQUEST', 'cannot be read as PNG'],
  ['a GIF', drawn(bytes(await source().gif().toBuffer()), 'RGBA', [3, 2]), 'BAD_REQUEST', 'JPEG or WebP, not GIF'],
  ['an SVG', drawn(inline(Buffer.from('<svg width="3" height="2"/>'))), 'BAD_REQUEST', 'must be a PNG, JPEG or WebP'],
  ['a file of the server', drawn({ image: 'docs/images/three.png' }), 'BAD_REQUEST', 'was not uploaded'],
  ['a URL', drawn({ image: 'http://127.0.0.1/a.png' }), 'BAD_REQUEST', 'no other URL is read'],
  [
    'of floats',
    [['flush'], ['drawPixels', 3, 2, 'RGB', 'FLOAT', inline(PNG)]],
    'BAD_REQUEST',
    'UNSIGNED_BYTE, not FLOAT',
  ],
  ['misplaced', [['flush'], ['loadMatrixf', inline(PNG)]], 'BAD_REQUEST', 'last argument of texImage1D'],
])('an image that is %s is refused by name', async (_, calls, code, message) => {
  expect(await render(calls)).toEqual({ code, message: expect.stringMatching(`^call 1: .*${message}`) });
  await expect
    .poll(async () => (await fetch(`${server.url}/metrics`)).text())
    .toContain('\ntelegl_transit_memory_bytes 0\n');
});

test('images that take most of a small server do not crowd out their own scene', async () => {
  const { url } = await startServer({ maxSessionMemory: '8MiB', maxMemory: '16MiB' });
  const create = { width: 1024, height: 1024, channels: 3, background: '#102030' } as const;
  const pixels = inline(await sharp({ create }).png().toBuffer());
  const load = ['texImage2D', 'TEXTURE_2D', 0, 'RGBA', null, null, 0, 'RGBA', 'UNSIGNED_BYTE', pixels];
  const body = JSON.stringify({ width: 1, height: 1, calls: [load, load, load, ...texturedQuad()] });
  expect(await outcome(await fetch(`${url}/v1/render?format=raw`, { method: 'POST', body }))).toEqual([
    16, 32, 48, 255,
  ]);
});

test('a form has a scene, its images by file name or by field, and options', async () => {
  const scene = sceneOf(drawn({ image: 'textures/mur é.png' }));
  for (const parts of [
    [
      ['image', PNG, 'mur é.png'],
      ['scene', scene, 'a.json'],
    ],
    [
      ['file', scene, 'a.json'],
      ['textures/mur é.png', PNG, 'other.png'],
    ],
    [
      ['scene', scene],
      ['image', PNG, 'mur é.png'],
    ],
  ])
    expect(await outcome(await post(form(parts)))).toEqual(RGBA);
  const response = await post(
    form([
      ['scene', Buffer.from(sceneOf([]), 'utf16le'), 'a.json'],
      ['format', 'jpg'],
    ]),
    '',
  );
  expect([response.status, response.headers.get('content-type')]).toEqual([200, 'image/jpeg']);
  const mislabelled = await post(sceneOf([]), '', { 'content-type': 'multipart/form-data' });
  expect(mislabelled.status).toBe(200);
});

test.each([
  [[['image', PNG, 'a.png']], 'needs one part named "scene"'],
  [
    [
      ['a', '{}', 'a.json'],
      ['b', '{}', 'b.json'],
    ],
    'needs one part named "scene"',
  ],
  [
    [
      ['scene', sceneOf([])],
      ['fromat', 'png'],
    ],
    'did you mean "format"',
  ],
  [
    [
      ['scene', sceneOf(drawn({ image: 'a.png' }))],
      ['x', PNG, 'a.png'],
      ['y', PNG, 'a.png'],
    ],
    'several uploaded files',
  ],
  [Array(1025).fill(['a', 'b']), 'at most 1024 parts'],
])('a wrong form is refused by name: %#', async (parts, message) => {
  expect((await outcome(await post(form(parts)))).message).toContain(message);
});

test('a form that is cut anywhere gets an answer', async () => {
  const whole = `--b\r\nContent-Disposition: form-data; name="scene"\r\n\r\n${sceneOf([])}\r\n--b--`;
  const statusOf = async (body: string, type = 'multipart/form-data; boundary=b') =>
    (await post(body, '', { 'content-type': type })).status;
  expect([await statusOf(whole), await statusOf(whole, 'multipart/form-data')]).toEqual([200, 400]);
  for (let length = 2; length < whole.length; length++) expect(await statusOf(whole.slice(0, length))).toBe(400);
});

test('telegl render reads images beside the scene, with a server or without', async () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'art/textures'), { recursive: true });
  writeFileSync(join(cwd, 'art/textures/wall.png'), PNG);
  writeFileSync(join(cwd, 'art/scene.json'), sceneOf(drawn({ image: 'textures/wall.png' })));
  writeFileSync(join(cwd, 'lost.json'), sceneOf(drawn({ image: 'wall.png' })));
  for (const flags of [[], ['--server', server.url]]) {
    const args = ['render', 'art/scene.json', '-o', '-', '--format', 'raw', '--alpha', ...flags];
    expect([...Buffer.from((await telegl(args, { cwd, encoding: 'hex' })).stdout, 'hex')]).toEqual(RGBA);
  }
  expect(await telegl(['render', 'lost.json', '-o', '-'], { cwd })).toMatchObject({
    status: 1,
    stderr: 'telegl: call 1: cannot read the image "wall.png": no such file or directory\n',
  });
});
