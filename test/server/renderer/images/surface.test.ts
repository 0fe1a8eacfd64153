import { expect, test } from 'vitest';
import { box } from '../../../../dist/server/base/box.js';
import { randomSource } from '../../../support/random.ts';
import { newDevice, paint, readPixels, run } from './pixels.ts';

const device = newDevice();
const surfaceOf = (format, shape) =>
  device.createImage({ format, width: 67, height: 5, isSampled: false, ...shape }).surfaces[0];

test.each(['rgba8', 'rgba16f', 'depth24', 'stencil8'])('every sample of %s is saved and restored', (format) => {
  for (const isSampled of [false, true]) {
    const [original, restored] = [0, 1].map(() => surfaceOf(format, { samples: 4, isSampled }));
    paint(device, randomSource(1), original, 20);
    run(restored.restore(run(original.save())));
    expect(restored.samples.map(readPixels)).toEqual(original.samples.map(readPixels));
  }
});

test('a change of alpha alone is tracked, in solid tiles and in others', () => {
  const surface = surfaceOf('rgba8', {});
  const tracker = device.trackChanges(surface);
  tracker.update(0);
  for (const [area, alpha] of [
    [box(0, 0, 64, 5), 1],
    [box(8, 2, 4, 1), 0],
  ]) {
    run(device.clear(surface, [area], { values: [0, 0, 0, alpha], writeMask: 15 }));
    expect(tracker.update(0)).toEqual(area);
  }
});
