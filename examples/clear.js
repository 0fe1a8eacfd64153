// glClear, and the state that it obeys. Move the controls,
// and look at each buffer.

export const options = { width: 960, height: 540, doubleBuffer: true };

const slider = (value = 0, max = 1, step = 1) => ({ value, min: 0, max, step });

export const controls = {
  clearValues: {
    color: '#ff8a3d',
    depth: slider(0.3, 1, 0.01),
    stencil: slider(200, 255),
    accum: slider(0.6, 1, 0.01),
  },
  writeMasks: {
    red: true,
    green: true,
    blue: true,
    depth: true,
    stencil: slider(255, 255),
  },
  scissor: {
    test: true,
    x: slider(270, 960),
    y: slider(130, 540),
    width: slider(420, 960),
    height: slider(280, 540),
  },
};

/** @param {import('telegl/client').Context} gl */
export default function setUp(gl) {
  const everything =
    gl.COLOR_BUFFER_BIT |
    gl.DEPTH_BUFFER_BIT |
    gl.STENCIL_BUFFER_BIT |
    gl.ACCUM_BUFFER_BIT;

  // Stripes, made of clears too, show what the masks keep.
  function drawStripes() {
    gl.colorMask(true, true, true, true);
    gl.depthMask(true);
    gl.stencilMask(0xff);
    gl.enable(gl.SCISSOR_TEST);
    for (let i = 0; i < 12; i++) {
      const t = i / 11;
      gl.scissor(i * 80, 0, 80, 540);
      gl.clearColor(0.08 + 0.15 * t, 0.12 + 0.55 * t, 0.3 + 0.62 * t, 1);
      gl.clearDepth(1 - t / 2);
      gl.clearStencil(i * 10);
      gl.clearAccum(t / 4, t / 4, t / 4, 1);
      gl.clear(everything);
    }
  }

  return ({ controls: { clearValues, writeMasks, scissor } }) => {
    drawStripes();

    gl.clearColor(...clearValues.color, 1);
    gl.clearDepth(clearValues.depth);
    gl.clearStencil(clearValues.stencil);
    gl.clearAccum(clearValues.accum, 0, 0, 1);

    gl.colorMask(writeMasks.red, writeMasks.green, writeMasks.blue, true);
    gl.depthMask(writeMasks.depth);
    gl.stencilMask(writeMasks.stencil);

    gl.scissor(scissor.x, scissor.y, scissor.width, scissor.height);
    if (!scissor.test) gl.disable(gl.SCISSOR_TEST);

    gl.clear(everything);
    gl.swapBuffers();
  };
}
