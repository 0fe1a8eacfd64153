import { expect, test } from 'vitest';
import { GL } from '../../../../protocol/gl/constants.ts';
import { readAll } from '../../../support/pixels.ts';
import { randomSource, seeds } from '../../../support/random.ts';
import { lineCovers, shadePixel, triangleCovers } from '../../../support/scalar-pipeline.ts';
import { sharedServer } from '../../../support/server.ts';

const { context } = sharedServer();
// The picture straddles four tiles. With this viewport and a w that is a power of two, vertices land exactly.
const [SIDE, VIEWPORT] = [76, 256];
const LEVELS = {
  rgba8: [255, 255, 255, 255],
  rgb8: [255, 255, 255, 0],
  rgb565: [31, 63, 31, 0],
  index8: [255, 0, 0, 0],
};
const ALPHAS = [GL.ZERO, GL.ONE, GL.SRC_ALPHA, GL.ONE_MINUS_SRC_ALPHA, GL.DST_ALPHA, GL.ONE_MINUS_DST_ALPHA];

function randomTexture({ pick, int, reals }) {
  const [width, height] = [pick(1, 4, 7, 16), pick(2, 5, 16)];
  const levels = Array.from({ length: 32 - Math.clz32(Math.max(width, height)) }, (_, level) => {
    const size = [Math.max(1, width >> level), Math.max(1, height >> level)];
    return { size, texels: Array.from({ length: 4 * size[0] * size[1] }, () => int(0, 255)) };
  });
  return {
    levels,
    format: pick(GL.ALPHA, GL.LUMINANCE, GL.LUMINANCE_ALPHA, GL.INTENSITY, GL.RGB, GL.RGBA),
    minFilter: pick(
      GL.NEAREST,
      GL.LINEAR,
      GL.NEAREST_MIPMAP_NEAREST + int(0, 3),
      GL.NEAREST_MIPMAP_NEAREST + int(0, 3),
    ),
    magFilter: pick(GL.NEAREST, GL.LINEAR),
    wraps: [0, 1].map(() => pick(GL.REPEAT, GL.CLAMP, GL.CLAMP_TO_EDGE)),
    borderColor: reals(4).map((value) => Math.round(value * 255) / 255),
    mode: pick(GL.REPLACE, GL.MODULATE, GL.DECAL, GL.BLEND),
    envColor: reals(4),
  };
}

function randomState(random, { color, depthBits, stencilBits }) {
  const { pick, int, real, reals, chance, maybe } = random;
  const func = () => pick(GL.NEVER + int(0, 7), GL.LESS, GL.GEQUAL, GL.NOTEQUAL, GL.ALWAYS);
  const texture = maybe(0.6, () => randomTexture(random));
  return {
    highest: { levels: LEVELS[color], depth: 2 ** depthBits - 1, stencil: 2 ** stencilBits - 1 },
    isIndexed: color === 'index8',
    dithers: color === 'rgb565' && chance(),
    isFlat: chance(0.3),
    colorMask: [0, 1, 2, 3].map(() => chance(0.9)),
    texture,
    fog: maybe(0.3, () => ({
      mode: pick(GL.LINEAR, GL.EXP, GL.EXP2),
      density: real(0, 2),
      start: real(-1, 0.5),
      end: real(1, 3),
      color: reals(4),
      index: real(0, 40),
    })),
    alphaTest: maybe(0.3, () => ({ func: func(), ref: real() })),
    stencil: maybe(0.4, () => ({
      func: func(),
      ref: int(0, 255),
      mask: int(0, 255),
      writeMask: pick(255, int(0, 255)),
      ops: [0, 1, 2].map(() => pick(GL.KEEP, GL.ZERO, GL.REPLACE, GL.INCR, GL.DECR, GL.INVERT)),
    })),
    depthTest: maybe(0.5, () => ({ func: func(), isWritten: chance(0.8) })),
    blend: maybe(0.5, () => [
      pick(...ALPHAS, GL.DST_COLOR, GL.ONE_MINUS_DST_COLOR, GL.SRC_ALPHA_SATURATE),
      pick(...ALPHAS, GL.SRC_COLOR, GL.ONE_MINUS_SRC_COLOR),
    ]),
    // A filtered texel may be a level off, which a logic operation would turn into any difference.
    logicOp: texture ? undefined : maybe(0.3, () => GL.CLEAR + int(0, 15)),
  };
}

function applyState(gl, { dithers, isFlat, colorMask, texture, fog, alphaTest, stencil, depthTest, blend, logicOp }) {
  const caps = {
    DITHER: dithers,
    TEXTURE_2D: texture,
    FOG: fog,
    ALPHA_TEST: alphaTest,
    STENCIL_TEST: stencil,
    DEPTH_TEST: depthTest,
    BLEND: blend,
    COLOR_LOGIC_OP: logicOp,
    INDEX_LOGIC_OP: logicOp,
  };
  for (const [cap, isOn] of Object.entries(caps)) gl[isOn ? 'enable' : 'disable'](gl[cap]);
  gl.shadeModel(isFlat ? gl.FLAT : gl.SMOOTH);
  gl.colorMask(...colorMask);
  if (texture) {
    for (const [level, { size, texels }] of texture.levels.entries())
      gl.texImage2D(gl.TEXTURE_2D, level, texture.format, ...size, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
    const parameters = {
      MIN_FILTER: [texture.minFilter],
      MAG_FILTER: [texture.magFilter],
      WRAP_S: [texture.wraps[0]],
      WRAP_T: [texture.wraps[1]],
      BORDER_COLOR: texture.borderColor,
    };
    for (const [name, values] of Object.entries(parameters))
      gl.texParameterfv(gl.TEXTURE_2D, gl[`TEXTURE_${name}`], values);
    gl.texEnvi(gl.TEXTURE_ENV, gl.TEXTURE_ENV_MODE, texture.mode);
    gl.texEnvfv(gl.TEXTURE_ENV, gl.TEXTURE_ENV_COLOR, texture.envColor);
  }
  for (const [name, value] of Object.entries(fog ?? {})) gl.fogfv(gl[`FOG_${name.toUpperCase()}`], [value].flat());
  if (alphaTest) gl.alphaFunc(alphaTest.func, alphaTest.ref);
  if (stencil) {
    gl.stencilFunc(stencil.func, stencil.ref, stencil.mask);
    gl.stencilOp(...stencil.ops);
    gl.stencilMask(stencil.writeMask);
  }
  if (depthTest) {
    gl.depthFunc(depthTest.func);
    gl.depthMask(depthTest.isWritten);
  }
  if (blend) gl.blendFunc(...blend);
  if (logicOp) gl.logicOp(logicOp);
}

function paintBackground(gl, { int, real, reals }) {
  gl.enable(gl.SCISSOR_TEST);
  for (let i = 0; i < 6; i++) {
    gl.scissor(int(-20, 70), int(-20, 70), int(20, 90), int(20, 90));
    gl.clearColor(...reals(4));
    gl.clearIndex(int(0, 255));
    gl.clearDepth(real());
    gl.clearStencil(int(0, 255));
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
  }
  gl.disable(gl.SCISSOR_TEST);
}

async function readPixels(gl, { highest, isIndexed }) {
  const [colors, depths, stencils] = await Promise.all(
    [isIndexed ? gl.COLOR_INDEX : gl.RGBA, gl.DEPTH_COMPONENT, gl.STENCIL_INDEX].map((format) =>
      readAll(gl, format, format === gl.DEPTH_COMPONENT ? gl.UNSIGNED_INT : gl.FLOAT),
    ),
  );
  return (at) => ({
    levels: isIndexed ? [colors[at], 0, 0, 0] : highest.levels.map((most, i) => Math.round(colors[4 * at + i] * most)),
    depth: Math.round((depths[at] / 0xffffffff) * highest.depth),
    stencil: stencils[at],
  });
}

function randomVertices({ int, real, reals, pick }, count, isIndexed) {
  // A coarse grid puts many pixel centres exactly on edges.
  const steps = pick(2, 2, 256);
  const spread = pick(1, 4, 30);
  return Array.from({ length: count }, () => {
    const [x, y] = [0, 1].map(() => int(30 * steps, 90 * steps) / steps);
    const [z, w] = [real(0.01, 0.99), pick(1, 1, 2, 4)];
    return {
      x,
      y,
      z,
      w,
      distance: [(2 * z - 1) * w],
      color: isIndexed ? [real(0, 300), 0, 0, 0] : reals(4),
      texCoord: [...reals(2, -spread / 2, spread), 0, pick(1, 1, real(0.7, 2))],
    };
  });
}

const COVERAGE = [([{ x, y }], px, py) => px === Math.floor(x) && py === Math.floor(y), lineCovers, triangleCovers];
const NUDGES = [
  [1, 1, 1, 1],
  [-1, -1, -1, -1],
  [1, -1, -1, 1],
  [-1, 1, 1, -1],
];

test('the generated routines agree with the scalar model over random state', async () => {
  let compared = 0;
  for (const seed of seeds(400)) {
    const random = randomSource(seed);
    const config = {
      color: random.pick('rgba8', 'rgba8', 'rgb8', 'rgb565', 'index8'),
      depthBits: random.pick(16, 24),
      stencilBits: random.pick(8, 3),
    };
    const state = randomState(random, config);
    const vertices = randomVertices(random, random.pick(1, 2, 2, 3, 3, 3, 3), state.isIndexed);
    const gl = await context({ width: SIDE, height: SIDE, ...config });
    paintBackground(gl, random);
    const reading = readPixels(gl, state);
    applyState(gl, state);
    gl.viewport(0, 0, VIEWPORT, VIEWPORT);
    gl.begin([gl.POINTS, gl.LINES, gl.TRIANGLES][vertices.length - 1]);
    for (const { x, y, z, w, color, texCoord } of vertices) {
      gl.color4fv(color);
      gl.indexf(color[0]);
      gl.texCoord4fv(texCoord);
      gl.vertex4f(((2 * x) / VIEWPORT - 1) * w, ((2 * y) / VIEWPORT - 1) * w, (2 * z - 1) * w, w);
    }
    gl.end();
    const [before, after, error] = await Promise.all([reading, readPixels(gl, state), gl.getError()]);
    await gl.close();
    expect(error).toBe(0);

    const levelTolerance = state.texture && !state.isIndexed ? (state.blend ? 3 : 2) : 0;
    const isAlike = (a, b) =>
      a.stencil === b.stencil &&
      Math.abs(a.depth - b.depth) <= 4 &&
      a.levels.every((level, i) => Math.abs(level - b.levels[i]) <= levelTolerance);
    for (let at = 0; at < SIDE * SIDE; at++) {
      const [x, y, stored, actual] = [at % SIDE, Math.floor(at / SIDE), before(at), after(at)];
      const isCovered = COVERAGE[vertices.length - 1](vertices, x, y);
      const shade = (nudge) => (isCovered ? shadePixel(state, vertices, x, y, stored, nudge) : stored);
      const expected = shade([0, 0, 0, 0]);
      if (isAlike(actual, expected)) compared += Number(isCovered);
      else if (NUDGES.every((nudge) => isAlike({ ...shade(nudge), depth: expected.depth }, expected)))
        expect(actual, `seed ${seed} at ${x}, ${y}`).toEqual(expected);
      else
        expect(
          NUDGES.some((nudge) => shade(nudge).stencil === actual.stencil),
          `seed ${seed} at ${x}, ${y}`,
        ).toBe(true);
    }
  }
  expect(compared).toBeGreaterThan(30_000);
});
