import { expect, test } from 'vitest';
import { EventQueue } from '../../../../server/sessions/clients/event-queue.ts';
import { randomSource } from '../../../support/random.ts';
import { rawClient } from '../../../support/raw-socket.ts';
import { screenOf } from '../../../support/screen.ts';
import { collect, sharedServer } from '../../../support/server.ts';

const server = sharedServer();
const { context } = server;

test("input reaches the pixel's owner in its window's coordinates, and a drag stays with it", async () => {
  const below = await context({ width: 100, height: 80 });
  const above = await context({
    session: below.session,
    width: 100,
    height: 80,
    window: { x: 10, y: 20, width: 30, height: 30 },
  });
  const [toBelow, toAbove] = [collect(below, 'input'), collect(above, 'input')];
  const { viewer } = await screenOf(server.url, below.session);
  viewer.send({ type: 'wheel', x: 9.9, y: 59, deltaY: 3 });
  viewer.send({ type: 'pointerdown', x: 10, y: 59.5, pointerId: 1, pointerType: 'touch' });
  viewer.send({ type: 'pointermove', x: 5, y: 79, pointerId: 1 });
  viewer.send({ type: 'keydown', x: 0, y: 0, key: 'a', code: undefined });
  await expect.poll(() => toBelow.length).toBe(2);
  await viewer.close();
  await expect.poll(() => toAbove.length + toBelow.length).toBe(6);
  const { id } = viewer;
  expect(toAbove).toEqual([
    { type: 'pointerdown', x: 0, y: 0, pointerId: 1, pointerType: 'touch', viewer: id },
    { type: 'pointermove', x: -5, y: -20, pointerId: 1, viewer: id },
    { type: 'pointercancel', x: -5, y: -20, pointerId: 1, viewer: id },
  ]);
  expect(toBelow).toEqual([
    { type: 'wheel', x: 9, y: 20, deltaY: 3, viewer: id },
    { type: 'keydown', x: 0, y: 79, key: 'a', viewer: id },
    { type: 'keyup', x: 0, y: 79, key: 'a', viewer: id },
  ]);
});

/** What a 100 by 80 client hears of a viewer that sends these and leaves, as the chosen fields of each event. */
async function heard(sent, ...fields) {
  const gl = await context({ width: 100, height: 80 });
  const inputs = collect(gl, 'input');
  const viewer = await rawClient(server.url, gl.session, { watch: true });
  for (const input of sent) viewer.send('input', JSON.parse(JSON.stringify({ x: 0, y: 0, ...input })));
  viewer.send('bye');
  while ((await viewer.next())[0] !== 'bye');
  // Events that waited for a confirmation come behind the answer that confirms.
  for (let count = -1; count < inputs.length; ) {
    count = inputs.length;
    await gl.finish();
  }
  return inputs.map((input) =>
    fields
      .map((name) => input[name])
      .join(' ')
      .trim(),
  );
}
const pointer = (type, button, buttons) => ({ type: `pointer${type}`, pointerId: 1, button, buttons });
const key = (type, key) => ({ type: `key${type}`, key, code: key });

test('input has a press and a release for each button of a chord', async () => {
  const chord = [
    pointer('down', 0, 1),
    pointer('move', 2, 3),
    pointer('move', 1, 7),
    pointer('move', 0, 6),
    { ...pointer('move', -1, 6), x: -9 },
    { ...pointer('move', 2, 4), x: -9 },
    { ...pointer('up', 1, 0), x: -9 },
  ];
  expect(await heard(chord, 'type', 'button')).toEqual([
    'pointerdown 0',
    'pointerdown 2',
    'pointerdown 1',
    'pointerup 0',
    'pointermove -1',
    'pointerup 2',
    'pointerup 1',
  ]);
});

test.each([
  [
    'leaves with one of two buttons down',
    [pointer('down', 0), pointer('down', 2), pointer('up', 0)],
    ['pointercancel'],
  ],
  ['lets both buttons go', [pointer('down', 0), pointer('down', 2), pointer('up', 0), pointer('up', 2)], ['pointerup']],
  [
    'moves on with no release',
    [pointer('down', 0, 1), pointer('move', -1, 1), pointer('move', -1, 1), pointer('move', -1, 0)],
    ['pointercancel 0', 'pointermove 0'],
  ],
])('the server ends the drag of a viewer that %s', async (_, sent, ending) => {
  expect((await heard(sent, 'type', 'buttons')).slice(3)).toEqual(ending);
});

test('input releases the keys under Meta with Meta, and only once', async () => {
  const presses = [key('down', 'Shift'), key('down', 'Meta'), key('down', 'a'), key('down', 'b'), key('up', 'Meta')];
  expect((await heard([...presses, key('up', 'a'), key('down', 'b')], 'type', 'key', 'repeat')).slice(4)).toEqual([
    'keyup a',
    'keyup b',
    'keyup Meta',
    'keydown b',
    'keyup Shift',
    'keyup b',
  ]);
});

test('input releases every key, however many are down', async () => {
  const names = Array.from({ length: 40 }, (_, i) => `k${i}`);
  const inputs = await heard(
    names.map((name) => ({ ...key('down', name), code: '', repeat: true })),
    'type',
    'key',
    'repeat',
  );
  expect(inputs.filter((input) => input.startsWith('keyup'))).toEqual(names.map((name) => `keyup ${name} false`));
});

test('input has a key at the nearest pixel when the pointer is off the picture', async () => {
  expect(await heard([{ ...key('down', 'a'), x: 250, y: -3 }], 'type', 'x', 'y')).toEqual([
    'keydown 99 79',
    'keyup 99 79',
  ]);
});

test('input has a wheel in pixels, whatever its mode', async () => {
  const turns = [0, 1, 2].map((deltaMode) => ({ type: 'wheel', deltaX: 1, deltaY: -3, deltaMode }));
  expect(await heard(turns, 'deltaX', 'deltaY', 'deltaMode')).toEqual(['1 -3', '16 -48', '100 -240']);
});

test('input for a client that is far behind leaves nothing held, and keeps the newest', () => {
  const { int } = randomSource(11);
  const queue = new EventQueue();
  // The client has heard these presses already.
  const [seen, real] = [new Set(['w', 'mouse']), new Set()];
  const add = (input) => queue.add(['input', { viewer: 1, x: 0, y: 0, ...input }]);
  add(key('up', 'w'));
  add(pointer('up', 0, 0));
  for (let step = 0; step < 3000; step++) {
    const name = `k${int(0, 5)}`;
    if (!real.has(name)) add(key('down', name), real.add(name));
    else if (int(0, 2) === 0) add({ ...key('down', name), repeat: true });
    else add(key('up', name), real.delete(name));
  }
  for (const name of real) add(key('up', name));
  add(key('down', 'last'));
  for (const [, { type, key = 'mouse' }] of queue.waiting) seen[type.endsWith('down') ? 'add' : 'delete'](key);
  expect([[...seen], queue.waiting.length <= 256]).toEqual([['last'], true]);
  expect(queue.waiting.filter(([, { type }]) => type === 'keydown').length).toBeGreaterThan(50);
});

test('input for a client that is behind has its moves merged, but not across a press', () => {
  const queue = new EventQueue();
  const events = [
    ['pointermove', 1],
    ['pointermove', 2],
    ['pointermove', 1],
    ['pointerdown', 1],
    ['pointermove', 1],
    ['pointermove', 1],
  ];
  for (const [x, [type, viewer]] of events.entries()) queue.add(['input', { type, viewer, x, y: 0 }]);
  expect(queue.waiting.map(([, { x }]) => x)).toEqual([1, 2, 3, 5]);
  for (let x = 0; x < 10_000; x++) queue.add(['input', { type: 'keydown', viewer: 1, x, y: 0 }]);
  expect(queue.waiting).toHaveLength(256);
});
