// The page's decoding of image files, against sharp's.
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { decodeFile } from '../../../../client/webgl/page/images/decode.ts';
import { readHeader } from '../../../../client/webgl/page/images/file-header.ts';

const noise = (channels = 4) =>
  sharp(
    Uint8Array.from({ length: 11 * 9 * channels }, (_, i) => (i * i * 37) % 251),
    { raw: { width: 11, height: 9, channels } },
  );
const decoded = (bytes) => [...decodeFile(bytes, readHeader(bytes))];
const expected = async (bytes) => [
  ...(await sharp(bytes, { ignoreIcc: true }).autoOrient().toColorspace('srgb').ensureAlpha().raw().toBuffer()),
];

test.each([
  ['RGBA', () => noise().png()],
  ['interlaced RGBA', () => noise().png({ progressive: true })],
  ['RGB', () => noise(3).png()],
  ['grey', () => noise(1).toColorspace('b-w').png()],
  ['grey and alpha', () => noise(2).toColorspace('b-w').png()],
  ...[2, 4, 16, 256].map((colours) => [`${colours} colours`, () => noise().png({ colours, palette: true })]),
  ...[2, 3, 4, 5, 6, 7, 8].map((orientation) => [
    `orientation ${orientation}`,
    () => noise().withMetadata({ orientation }).png(),
  ]),
])('a PNG of %s', async (_, make) => {
  const bytes = await make().toBuffer();
  expect(decoded(bytes)).toEqual(await expected(bytes));
});

test('a JPEG keeps its stored colours, and is turned upright', async () => {
  const bytes = await noise(3)
    .withMetadata({ orientation: 6 })
    .withIccProfile('p3')
    .jpeg({ chromaSubsampling: '4:4:4' })
    .toBuffer();
  expect(readHeader(bytes)).toMatchObject({ width: 11, height: 9, orientation: 6, hasProfile: true });
  const [got, wanted] = [decoded(bytes), await expected(bytes)];
  expect(Math.max(...wanted.map((value, i) => Math.abs(value - got[i])))).toBeLessThanOrEqual(4);
});

test('a JPEG in sRGB needs no decoding, another format has no header, and a file that is cut short throws', async () => {
  const bytes = await noise(3).withIccProfile('srgb').jpeg().toBuffer();
  expect(readHeader(bytes).hasProfile).toBe(false);
  expect(readHeader(await noise().webp().toBuffer())).toBeUndefined();
  for (const file of [bytes, await noise().png().toBuffer()])
    expect(() => readHeader(file.subarray(0, 30))).toThrow(RangeError);
});
