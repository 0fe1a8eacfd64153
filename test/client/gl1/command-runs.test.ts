// A numeric command may travel in a run of words or as msgpack values, and nobody can tell which way it went.
import { describe, expect, test } from 'vitest';
import { CLIENT_STATE, ClientState } from '../../../dist/client/gl1/client-state.js';
import { IMPLEMENTATIONS } from '../../../dist/client/gl1/methods.js';
import { Recorder } from '../../../dist/client/gl1/recorder.js';
import { GL } from '../../../dist/protocol/gl/constants.js';
import { COMMANDS } from '../../../dist/protocol/gl1/commands.js';
import { METHODS } from '../../../dist/protocol/gl1/methods.js';
import { fitsRun } from '../../../dist/protocol/gl1/runs.js';
import { randomSource } from '../../support/random.ts';
import { rawClient } from '../../support/raw-socket.ts';
import { binOf, commandWords, readCommands } from '../../support/runs.ts';
import { PRELUDE, SAMPLES, snapshot } from '../../support/samples.ts';
import { collect, sharedServer } from '../../support/server.ts';

const server = sharedServer();
const isNumeric = (command) => fitsRun(command) && !command.row.run;
const NUMERIC_METHODS = METHODS.filter(({ command }) => isNumeric(command));
const CONSTANTS = [GL.FRONT, GL.LIGHT0, GL.DIFFUSE, GL.POSITION, GL.FOG_COLOR, GL.TEXTURE_2D, GL.FLOAT, GL.S];

/** Arguments of the right types. */
function argumentsFor({ params }, { pick, int, real }, numbers: number[]) {
  const number = () => pick(int(0, 4), real(-2, 2), pick(...numbers));
  const array = () => Array.from({ length: pick(4, 16, int(0, 20)) }, number);
  return params.map(({ kind }) => {
    if (kind === 'enum') return pick(pick(...CONSTANTS), number());
    if (kind === 'boolean') return pick(true, false, number());
    if (kind === 'array' || kind === 'data?') return pick(Array, Array, Float32Array, Int32Array).from(array());
    return kind === 'rect' ? { x: 0, y: 0, width: 4, height: 4 } : number();
  });
}

describe('the client', () => {
  /** A context that keeps its batches. */
  function offline(hasCommandRuns: boolean) {
    const batches = [];
    const recorder = Object.assign(new Recorder((batch) => batches.push(batch)), { hasCommandRuns });
    const gl = Object.assign(Object.create(IMPLEMENTATIONS), { [CLIENT_STATE]: new ClientState(recorder) });
    const take = () => {
      recorder.flush();
      return batches.splice(0);
    };
    return { gl, recorder, take };
  }

  test('sends the same values or throws the same error either way, for every variant', () => {
    const random = randomSource(1);
    const [packed, plain] = [offline(true), offline(false)];
    const inRuns = new Set();
    function outcome({ gl, take }, { name, command }, args) {
      try {
        gl[name](...args);
      } catch (error) {
        return [String(error), take()];
      }
      const [{ calls }] = take();
      if (calls[0] === 0) inRuns.add(name);
      const values = calls[0] === 0 ? readCommands(calls[1]) : calls;
      // The server rounds a `float` that comes as a msgpack value.
      const isFloat = (i) => values[0] === command.opcode && command.params[i - 1]?.kind === 'float';
      return values.map((value, i) => (isFloat(i) ? Math.fround(value) : value));
    }
    for (const method of NUMERIC_METHODS)
      for (let i = 0; i < 60; i++) {
        const args = argumentsFor(method, random, [2 ** 31 - 1, 2 ** 32 + 5, -(2 ** 24) - 1, 1e300, Number.NaN]);
        const wrong = random.pick(undefined, null, '1', true, 1n, 3, [1, '2', 3, 4], new DataView(new ArrayBuffer(4)));
        if (i % 3 === 0) args[random.int(0, args.length)] = wrong;
        if (i % 20 === 1) args.pop();
        expect(outcome(packed, method, args), `${method.name}(${args})`).toEqual(outcome(plain, method, args));
      }
    const outside = NUMERIC_METHODS.map(({ name }) => name).filter((name) => !inRuns.has(name));
    expect(outside).toEqual(['flush', 'pixelStoref', 'pixelStorei', 'setWindow']);
  });

  test('leaves the memory of a batch alone until that batch is acknowledged', () => {
    const { gl, recorder, take } = offline(true);
    const { int, chance } = randomSource(2);
    const contentOf = ({ calls }) => Buffer.concat(calls.filter((value) => value instanceof Uint8Array));
    const [waiting, blocks] = [[], new Set()];
    let uses = 0;
    gl.enableClientState(GL.VERTEX_ARRAY);
    gl.enableClientState(GL.NORMAL_ARRAY);
    for (let turn = 0; turn < 400; turn++) {
      const count = int(1, chance() ? 50 : 25_000);
      gl.interleavedArrays(GL.N3F_V3F, 0, new Float32Array(6 * count).fill(turn));
      for (let i = int(0, 8000); i > 0; i--) gl.translatef(turn, i, 0);
      gl.drawArrays(GL.POINTS, 0, count);
      for (const batch of take()) waiting.push([batch, contentOf(batch)]);
      for (const [batch, content] of waiting.splice(0, int(0, 3))) {
        expect(contentOf(batch).equals(content)).toBe(true);
        for (const block of batch.blocks) blocks.add(block);
        uses += batch.blocks.length;
        recorder.recycle(batch);
      }
    }
    expect(blocks.size).toBeLessThan(uses / 4);
  });
});

describe('the server', () => {
  /** What `play` leaves behind, through runs and then through msgpack values. */
  function bothWays(play) {
    return Promise.all(
      [true, false].map(async (hasCommandRuns) => {
        const gl = await server.context();
        const { recorder } = gl[CLIENT_STATE];
        expect(recorder.hasCommandRuns).toBe(true);
        recorder.hasCommandRuns = hasCommandRuns;
        const errors = collect(gl, 'glError');
        const call = ([name, ...args]) => gl[name](...args.map((arg) => (typeof arg === 'string' ? gl[arg] : arg)));
        PRELUDE.forEach(call);
        return { seen: await play(gl, call), errors };
      }),
    );
  }

  test.each([undefined, 'COMPILE', 'COMPILE_AND_EXECUTE'])('has the same state after each sample: %s', async (mode) => {
    const [packed, plain] = await bothWays(async (gl, call) => {
      const seen = [];
      for (const calls of SAMPLES) {
        (mode ? [['newList', 2, mode], ...calls, ['endList'], ['callList', 2]] : calls).forEach(call);
        seen.push(await snapshot(gl));
      }
      return seen;
    });
    expect(packed).toEqual(plain);
  });

  test.each([
    ['alone', [], []],
    ['between begin and end', [['begin', 'POINTS']], [['end'], ['end']]],
    ['in a list', [['newList', 9, 'COMPILE']], [['endList'], ['callList', 9]]],
  ])('has the same state and errors after every variant with random arguments, %s', async (_, before, after) => {
    const [packed, plain] = await bothWays((gl, call) => {
      const random = randomSource(3);
      for (const method of NUMERIC_METHODS)
        for (let i = 0; i < 8; i++)
          [...before, [method.name, ...argumentsFor(method, random, [-1, 7, 0.1])], ...after].forEach(call);
      gl.endList();
      return snapshot(gl);
    });
    expect(packed).toEqual(plain);
    expect(packed.errors.map(({ call }) => call)).toContain(before[0]?.[0] === 'newList' ? 'callList' : 'lightiv');
  });

  test("reports every command's errors with the run's position and the command's tag", async () => {
    const [packed, plain] = [await rawClient(server.url, 'packed'), await rawClient(server.url, 'plain')];
    const [NAMELESS, TAG] = [0x7777, 0xfedc];
    let failures = 0;
    for (const [i, command] of COMMANDS.filter(isNumeric).entries()) {
      const args = command.params.map(({ kind }) => ({ enum: NAMELESS, array: [1], boolean: true })[kind] ?? -1);
      packed.send('batch', i + 1, 0, [36, 0, binOf([36, ...commandWords(command, args, { tag: TAG })])]);
      plain.send('batch', i + 1, 0, [36, command.opcode, ...args]);
      const [[, , , , errors], [, , , , expected]] = [await packed.next(), await plain.next()];
      expect(errors, command.name).toEqual(expected.map((error) => [...error.slice(0, 4), TAG]));
      failures += errors.length;
    }
    expect(failures).toBeGreaterThan(50);
  });
});
