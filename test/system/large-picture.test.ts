// This takes libwebp many seconds, which is too long for the unit tests.
import { createHash } from 'node:crypto';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { encodePicture } from '../../server/display/encode.ts';

const noise = (outputLength: number) => createHash('shake128', { outputLength }).update('seed').digest();

test('a large, noisy picture becomes a WebP, although the fastest effort cannot make one', async () => {
  const [width, height] = [4096, 4096];
  const pixels = noise(width * height * 3).fill(Buffer.of(255, 128, 0), 0, width * 3 * 32);
  const raw = { width, height, channels: 3 } as const;
  await expect(sharp(pixels, { raw }).webp({ quality: 90, effort: 0 }).toBuffer()).rejects.toThrow();
  const image = sharp(await encodePicture({ pixels, ...raw, format: 'webp', quality: 90 }));
  expect(await image.metadata()).toMatchObject({ format: 'webp', width, height });
  const pixel = await image.extract({ left: 9, top: 9, width: 1, height: 1 }).raw().toBuffer();
  expect([...pixel]).toEqual([255, 128, 0].map((value) => expect.closeTo(value, -1)));
});
