// The estimate of a link and the choice of a level, against a model of a link that runs on its own clock.
import { expect, test } from 'vitest';
import { LEVELS } from '../../../../server/display/stream-levels.ts';
import { LevelControl } from '../../../../server/sessions/viewers/level-control.ts';
import { Link } from '../../../../server/sessions/viewers/link.ts';
import { SizeModel } from '../../../../server/sessions/viewers/size-model.ts';
import { randomSource } from '../../../support/random.ts';

const PIXELS = 1280 * 720;
const FRAME_MS = 33;
const ENCODING_MS = 15;

/** Streams a detailed picture for some seconds. `pathAt` gives the megabits and the round trip at each time. */
function simulate(seconds, pathAt, { paintingMs = 10, saysHold = true } = {}) {
  const { int } = randomSource(3);
  const [link, levels, sizes] = [new Link(), new LevelControl(LEVELS), new SizeModel()];
  const demand = { pixels: PIXELS, isMoving: true, spareMs: 30, sizes };
  const [events, queue, shown] = [[], [], []];
  const at = (time, action) => {
    events[Math.ceil(time)] = [...(events[Math.ceil(time)] ?? []), action];
  };
  let [sentFrame, isEncoding, paintedAt] = [-1, false, 0];
  for (let now = 0; now < 1000 * seconds; now++) {
    const [megabits, roundTrip] = pathAt(now);
    for (const action of events[now] ?? []) action(now);
    const frame = Math.floor(now / FRAME_MS);
    if (frame > sentFrame && !isEncoding && link.timeUntilFree(now) === 0) {
      const level = levels.choose(demand, link.rate, now);
      // The true sizes are not quite those that the levels expect.
      const bytes = level.format === 'png' ? 1.5e6 : 140_000 * level.size ** 0.9 * (int(95, 105) / 100);
      sizes.observe(level, PIXELS, bytes, now);
      if (levels.reconsider(level, bytes, demand, link.rate, now)) continue;
      const flight = link.plan(now, bytes);
      [sentFrame, isEncoding] = [frame, true];
      at(now + ENCODING_MS, (time) => {
        isEncoding = false;
        if (link.startProbe(time)) at(time + roundTrip + 1, (later) => link.answerProbe(later));
        link.send(flight, bytes, time);
        queue.push({ left: bytes, frame, level });
      });
    }
    for (let room = 125 * megabits; room > 0 && queue.length > 0; ) {
      const [picture] = queue;
      [picture.left, room] = [picture.left - room, room - picture.left];
      if (picture.left > 0) break;
      queue.shift();
      const arrival = now + roundTrip / 2 + int(0, 6);
      paintedAt = Math.max(arrival, paintedAt) + paintingMs;
      const held = saysHold ? paintedAt - arrival : undefined;
      shown.push({ at: paintedAt, delay: paintedAt - picture.frame * FRAME_MS, level: picture.level });
      at(paintedAt + roundTrip / 2, (time) => link.acknowledge(1, held, time));
    }
  }
  const between = (from, to) => {
    const pictures = shown.filter(({ at }) => at > 1000 * from && at <= 1000 * to);
    const sizesShown = pictures.map(({ level }) => level.size);
    return {
      fps: pictures.length / (to - from),
      delay: Math.max(...pictures.map(({ delay }) => delay)),
      scale: Math.min(...pictures.map(({ level }) => level.scale)),
      size: Math.min(...sizesShown),
      changes: sizesShown.filter((size, i) => i > 0 && size !== sizesShown[i - 1]).length,
    };
  };
  return { link, between };
}

test.each([
  [1000, 0, { fps: 29, delay: 60, scale: 1 }],
  [20, 300, { fps: 25, delay: 300, scale: 1 }],
  [5, 100, { fps: 20, delay: 200, scale: 1 / 2 }],
  [1, 100, { fps: 8, delay: 300, scale: 1 / 4 }],
  [0.2, 400, { fps: 4, delay: 600, scale: 1 / 8 }],
])('a link of %d Mbit/s and %d ms settles at a steady level with no queue', (megabits, roundTrip, wanted) => {
  const { fps, delay, scale, changes } = simulate(20, () => [megabits, roundTrip]).between(8, 18);
  expect(fps).toBeGreaterThanOrEqual(wanted.fps);
  expect(delay).toBeLessThanOrEqual(wanted.delay);
  expect(scale).toBeGreaterThanOrEqual(wanted.scale);
  expect(changes).toBeLessThanOrEqual(10);
});

test.each([true, false])('the rate and the round trip are found, if the viewer says its hold: %s', (saysHold) => {
  const { link } = simulate(10, () => [4, 80], { saysHold });
  expect(link.roundTrip).toBeCloseTo(80, -1);
  expect(Math.abs(Math.log(link.rate / 500))).toBeLessThan(0.3);
});

test('when the rate falls the delay recovers, and when it rises the quality does', () => {
  const { between } = simulate(20, (now) => [now > 5000 && now < 12_000 ? 2 : 20, 100]);
  expect(between(8, 12).delay).toBeLessThan(300);
  expect(between(8, 12).scale).toBeLessThan(1);
  expect(between(15, 19).size).toBeGreaterThanOrEqual(between(3, 5).size);
});

test('a longer round trip is not taken for a slower link for long', () => {
  const { between } = simulate(20, (now) => [20, now < 5000 ? 20 : 250]);
  expect([between(12, 19).scale, between(12, 19).fps >= 25]).toEqual([1, true]);
});

test('a viewer that paints slowly keeps its quality, and no more than a few pictures wait for it', () => {
  const { size, delay } = simulate(10, () => [1000, 60], { paintingMs: 100 }).between(4, 9);
  expect([size, delay < 500]).toEqual([1, true]);
});
