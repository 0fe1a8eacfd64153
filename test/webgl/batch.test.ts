import { expect, test } from 'vitest';
import { COMMANDS, RUN } from '../../protocol/webgl/commands.ts';
import { GL } from '../../protocol/webgl/constants.ts';
import { decode, encode } from '../../protocol/wire/codec.ts';
import { restoreState, saveState } from '../../webgl/snapshot.ts';
import { randomSource } from '../support/random.ts';
import { buffer, framebuffer, open, program, runBatch, serverState } from './loopback.ts';

const { initialize, bindBuffer, create, enable, finish, getBufferSubData, shaderSource, uniform } = COMMANDS;
const START = [initialize.opcode, 2, true, true, false, false, true];
const run = (...words) => [RUN, new Uint8Array(Int32Array.from(words).buffer)];

test.each([
  ['a command before initialize', [enable.opcode, GL.BLEND]],
  ['a second initialize', [...START, ...START]],
  ['an unknown opcode', [...START, 250]],
  ['a missing argument', [...START, enable.opcode]],
  ['an argument of another type', [...START, enable.opcode, 'BLEND']],
  ['a run of odd length', [...START, RUN, new Uint8Array(3)]],
  ['a command that passes the end of its run', [...START, ...run(enable.opcode | (2 << 8), GL.BLEND)]],
  ['a command with too few words', [...START, ...run(uniform.opcode | (1 << 8), 0)]],
  ['a command with an answer in a run', [...START, ...run(finish.opcode)]],
])('%s is a bad request', (_, calls) => {
  expect(() => runBatch(serverState().state, calls)).toThrow(expect.objectContaining({ code: 'BAD_REQUEST' }));
});

test('a client that skips the rules gets GL errors, and its answers stay in step', () => {
  const { state, effects } = serverState();
  const { errors, answers } = runBatch(state, [
    ...START,
    ...[create.opcode, 'B'.charCodeAt(0), 1, create.opcode, 'T'.charCodeAt(0), 1],
    ...[shaderSource.opcode, 1, new Uint8Array(0)],
    ...[bindBuffer.opcode, GL.ARRAY_BUFFER, 1, getBufferSubData.opcode, GL.ARRAY_BUFFER, 0, 4],
  ]);
  expect(errors.map(([call, , command]) => [call, command])).toEqual([
    [2, 'create'],
    [3, 'shaderSource'],
    [5, 'getBufferSubData'],
  ]);
  expect([answers, effects]).toEqual([[null], []]);
});

function busyState() {
  const { gl, sync } = open(2, { stencil: true });
  const made = program(gl, 'uniform vec4 u; void main() { gl_Position = u; }');
  gl.uniform4f(gl.getUniformLocation(made, 'u'), 1, 2, 3, 4);
  gl.deleteShader(gl.getAttachedShaders(made)[0]);
  framebuffer(gl);
  gl.bindBufferRange(gl.UNIFORM_BUFFER, 3, buffer(gl, gl.ARRAY_BUFFER, 64), 16, 16);
  gl.vertexAttribPointer(2, 2, gl.FLOAT, false, 0, 8);
  return sync().state;
}

test('a saved state comes back with its objects, their links to one another, and its programs', () => {
  const original = busyState();
  const { state } = serverState();
  Array.from(restoreState(state, decode(encode(saveState(original)))));
  expect(saveState(state)).toEqual(saveState(original));
  expect(state.uniformRanges[3].buffer).toBe(state.vertexArray.attributes[2].buffer);
  expect(state.units[0].textures[0].images[0].format).toBe(original.units[0].textures[0].images[0].format);
  expect(runBatch(state, [COMMANDS.drawArraysInstanced.opcode, GL.POINTS, 0, 1, 1]).errors).toEqual([]);
});

test('random commands raise nothing but GL errors', () => {
  const random = randomSource(1);
  const pick = (list) => list[random.int(0, list.length - 1)];
  const [constants, small] = [Object.values(GL), [0, 0, 1, 1, 2, 3, 4, 5, 6, 7, -1, 2 ** 31 - 1]];
  const targets = [GL.TEXTURE_2D, GL.ARRAY_BUFFER, GL.FRAMEBUFFER, GL.RGBA, GL.UNSIGNED_BYTE, GL.COLOR_ATTACHMENT0];
  const value = (param) =>
    param === 'b'
      ? pick([true, false])
      : 'dsw'.includes(param)
        ? new Uint8Array(pick([0, 4, 16]))
        : pick(param === 'u' ? pick([constants, small, targets]) : small);
  const commands = Object.values(COMMANDS).filter((command) => command !== initialize);
  let accepted = 0;
  for (let round = 0; round < 10; round++) {
    const state = busyState();
    for (let i = 0; i < 2000; i++) {
      const { opcode, params } = pick(commands);
      if (runBatch(state, [opcode, ...params.map(value)]).errors.length === 0) accepted++;
    }
  }
  expect(accepted).toBeGreaterThan(2000);
});
