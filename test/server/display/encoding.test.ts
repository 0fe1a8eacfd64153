import { createHash } from 'node:crypto';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { encodePicture } from '../../../server/display/encode.ts';

const noise = (outputLength: number) => createHash('shake128', { outputLength }).update('seed').digest();

test.each(['png', 'jpeg', 'webp'])('%s takes the extremes of shape and quality', async (format) => {
  const longest = format === 'webp' ? 16383 : 16384;
  for (const [width, height] of [
    [1, 1],
    [longest, 1],
    [1, longest],
  ]) {
    for (const [quality, channels] of [
      [1, 3],
      [100, 4],
    ]) {
      const pixels = noise(width * height * channels);
      const file = await encodePicture({ pixels, width, height, format, quality, channels });
      expect(await sharp(file).metadata()).toMatchObject({ format, width, height });
    }
  }
});
