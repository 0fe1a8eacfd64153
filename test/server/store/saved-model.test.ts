import { beforeEach, expect, test } from 'vitest';
import { createContext } from '../../../dist/client/gl1/context.js';
import { decode, encode } from '../../../dist/protocol/wire/codec.js';
import { completeConfig } from '../../../dist/protocol/wire/options.js';
import { ServerMemory } from '../../../dist/server/base/budget.js';
import { readSavedFile, writeSavedFile } from '../../../dist/server/store/saved-file.js';
import { HostedSession } from '../../../dist/server/worker/hosted-session.js';
import { randomSource, seeds } from '../../support/random.ts';
import { FINAL_READS, makeCall, randomScene, SIZE } from '../../support/random-scenes.ts';
import { randomWebGLBatches } from '../../support/random-webgl.ts';
import { PRELUDE, SAMPLES } from '../../support/samples.ts';

const SETUP = { maxSide: 8192, maxSessionMemory: 2 ** 28, maxCallTime: 60 };

const TICK_MS = 0.01;

/** The batches that a client makes of some calls, cut at random places. */
async function batchesOf(calls, { chance }) {
  const batches = [];
  const gl = await createContext((_, events) => {
    const answer = (...message) => queueMicrotask(() => events.message(encode(message)));
    const send = (bytes) => {
      const [type, sequence] = decode(bytes);
      if (type === 'hello')
        answer('welcome', {
          framebuffer: SIZE,
          received: 0,
          maxMessage: 2 ** 26,
          maxBatch: 2 ** 26,
          heartbeat: 60,
          linger: 1,
        });
      if (type === 'batch') answer('done', batches.push(new Uint8Array(bytes)), sequence, [], []);
      if (type === 'bye') answer('bye');
    };
    queueMicrotask(events.open);
    return { send, close: () => {} };
  }, {});
  for (const call of calls) {
    makeCall(gl, call);
    if (chance(0.08)) await gl.ready();
  }
  await gl.close();
  return batches;
}

/** Runs batches on a worker's session, step by step. Whenever `isSaveDue`, the session goes through a file into a new one. */
async function repliesTo(batches, config, isSaveDue: () => boolean, api = 'gl1') {
  const replies = [];
  let [session, response, saves, interruptions] = [undefined, undefined, 0, 0];
  const hear = (news) => {
    if (news.type === 'reply') replies.push([news.answers, news.errors]);
    else if (news.type === 'response') response = news;
    else if (news.type === 'expelled') throw new Error(news.refusal.message);
  };
  const step = () => session.run(performance.now() + 1.5 * TICK_MS);
  const request = (name, ...args) => {
    response = undefined;
    session.receive({ type: 'request', request: { name, args } });
    while (!response) step();
    return response.value;
  };
  const create = () => {
    session = new HostedSession(1, SETUP, new ServerMemory(2 ** 30), hear);
    request('create', config);
  };
  create();
  request('join', 1, { x: 3, y: 5, ...SIZE }, false, api);
  for (let sent = 0; replies.length < batches.length; ) {
    if (sent === replies.length)
      session.receive({ type: 'batch', client: 1, sequence: ++sent, bytes: batches[sent - 1], released: sent - 1 });
    step();
    if (!isSaveDue()) continue;
    // A second save comes before the restored session has run at all.
    let running: number | undefined;
    for (let times = saves % 3 === 0 ? 2 : 1; times > 0; times--) {
      const saved = request('save');
      const [sections] = await readSavedFile(
        Buffer.concat(await writeSavedFile([saved.desktop], saved.format)),
        () => {},
      );
      ({ running } = saved);
      sent = replies.length + Number(running !== undefined);
      create();
      request('restore', sections);
      request('resume');
    }
    saves++;
    interruptions += Number(running !== undefined);
  }
  return { replies: Buffer.from(encode(replies)), saves, interruptions };
}

// With a clock that moves only when it is read, a seed decides where the saves fall.
beforeEach(() => {
  let ticks = 0;
  performance.now = () => ++ticks * TICK_MS;
  return () => void delete performance.now;
});

test('saving and restoring at random points of random scenes never changes a result', async () => {
  const totals = { saves: 0, interruptions: 0 };
  for (const seed of seeds(60)) {
    const random = randomSource(seed);
    const extras = Array.from({ length: 12 }, () => random.pick(...SAMPLES)).flat();
    const calls = [
      ...PRELUDE,
      ...randomScene(seed).flat(),
      ...extras,
      ...randomScene(seed + 1000).flat(),
      ['accum', 'RETURN', 0.5],
      ...FINAL_READS,
    ];
    const config = completeConfig({
      width: 90,
      height: 90,
      color: random.pick('rgba8', 'rgba8', 'rgb565', 'index8'),
      doubleBuffer: true,
    });
    const batches = await batchesOf(calls, random);
    const straight = await repliesTo(batches, config, () => false);
    const { replies, saves, interruptions } = await repliesTo(batches, config, () => random.chance(0.08));
    expect(replies.equals(straight.replies), `seed ${seed}`).toBe(true);
    totals.saves += saves;
    totals.interruptions += interruptions;
  }
  expect([totals.saves > 100, totals.interruptions > 30]).toEqual([true, true]);
});

test('nor does it for random WebGL scenes', async () => {
  const config = completeConfig({ width: 90, height: 90 });
  let interruptions = 0;
  for (const seed of seeds(16)) {
    const { chance } = randomSource(seed);
    const batches = randomWebGLBatches(seed).map((calls, i) => encode(['batch', i + 1, 0, calls]));
    const straight = await repliesTo(batches, config, () => false, 'webgl');
    const disturbed = await repliesTo(batches, config, () => chance(0.04), 'webgl');
    expect(decode(straight.replies).flatMap(([, errors]) => errors)).toEqual([]);
    expect(disturbed.replies.equals(straight.replies), `seed ${seed}`).toBe(true);
    interruptions += disturbed.interruptions;
  }
  expect(interruptions).toBeGreaterThan(50);
});
