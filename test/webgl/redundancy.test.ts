import { expect, test } from 'vitest';
import { innerOf } from '../../client/webgl/interfaces.ts';
import { saveState } from '../../webgl/snapshot.ts';
import { randomSource } from '../support/random.ts';
import { open, program } from './loopback.ts';

/** Calls that set state, each with few enough choices that it often sets what is set already. */
function settingsOf(gl, pick) {
  const some = (make) => [null, make(), make()];
  const [buffers, indices] = [some(() => gl.createBuffer()), some(() => gl.createBuffer())];
  const [textures, samplers] = [some(() => gl.createTexture()), some(() => gl.createSampler())];
  const [arrays, framebuffers] = [some(() => gl.createVertexArray()), some(() => gl.createFramebuffer())];
  const programs = some(() => program(gl));
  const bit = () => pick([0, 1]);
  const capability = () => pick([gl.BLEND, gl.DITHER, gl.SCISSOR_TEST]);
  const face = () => pick([gl.FRONT, gl.BACK, gl.FRONT_AND_BACK]);
  return [
    () => ['enable', capability()],
    () => ['disable', capability()],
    () => ['activeTexture', gl.TEXTURE0 + bit()],
    () => ['bindTexture', gl.TEXTURE_2D, pick(textures)],
    () => ['bindSampler', bit(), pick(samplers)],
    () => ['bindBuffer', pick([gl.ARRAY_BUFFER, gl.UNIFORM_BUFFER]), pick(buffers)],
    () => ['bindBuffer', gl.ELEMENT_ARRAY_BUFFER, pick(indices)],
    () => ['bindVertexArray', pick(arrays)],
    () => ['bindFramebuffer', pick([gl.FRAMEBUFFER, gl.READ_FRAMEBUFFER, gl.DRAW_FRAMEBUFFER]), pick(framebuffers)],
    () => ['useProgram', pick(programs)],
    () => ['vertexAttribPointer', 0, 3 + bit(), pick([gl.FLOAT, gl.SHORT]), bit(), 16 * bit(), 0],
    () => ['vertexAttribIPointer', 0, 4, gl.SHORT, 0, 0],
    () => [pick(['enableVertexAttribArray', 'disableVertexAttribArray']), bit()],
    () => ['vertexAttribDivisor', 0, bit()],
    () => ['pixelStorei', pick([gl.UNPACK_FLIP_Y_WEBGL, gl.PACK_SKIP_ROWS, gl.UNPACK_SKIP_ROWS]), bit()],
    () => [pick(['viewport', 'scissor', 'clearColor', 'blendColor', 'colorMask']), pick([0, -0, 1]), 0, 1, 1],
    () => [pick(['clearDepth', 'clearStencil', 'depthMask', 'stencilMask', 'lineWidth']), 1 + bit()],
    () => [pick(['depthRange', 'polygonOffset', 'sampleCoverage', 'blendFunc']), bit(), 1],
    () => ['stencilFuncSeparate', face(), gl.LESS, bit(), 255],
    () => ['cullFace', face()],
  ];
}

test('a call that changes nothing is not sent, and the server ends in the state that it would have had', () => {
  const [plain, doubled] = [1, 2].map((times) => {
    const { int } = randomSource(7);
    const { gl, sync } = open();
    const pick = (choices) => choices[int(0, choices.length - 1)];
    const settings = settingsOf(gl, pick);
    for (let step = 0; step < 600; step++) {
      const [name, ...args] = pick(settings)();
      for (let i = 0; i < times; i++) gl[name](...args);
      if (times === 1 && step % 20 === 0)
        expect(settingsIn(sync().state)).toEqual(settingsIn(innerOf(gl).client.state));
      else if (step % 20 === 0) sync();
    }
    expect(gl.getError()).toBe(0);
    return sync();
  });
  expect(doubled.bytes).toBe(plain.bytes);
});

const settingsIn = (state) => {
  const { fields, objects } = saveState(state);
  return JSON.stringify([
    { ...fields, dirty: 0, unchecked: 0 },
    objects,
    state.clearColor.map((value) => 1 / value > 0),
  ]);
};
