// Values that are valid, but whose squares or products leave the range of 32-bit floats.
import { expect, test } from 'vitest';
import { colorAt, depthAt, readAll } from '../../../support/pixels.ts';
import { sharedServer } from '../../../support/server.ts';

const { context } = sharedServer();

async function lit(setUp) {
  const gl = await context();
  for (const capability of [gl.LIGHTING, gl.LIGHT0]) gl.enable(capability);
  setUp(gl);
  gl.rectf(-1, -1, 1, 1);
  return colorAt(gl, 4, 4);
}

const largestGap = (a, b) => Math.max(...Array.from(a, (value: number, i) => Math.abs(value - b[i])));
/** The default material's 0.8 under the first light, and its 0.2 under an ambient light of 0.2. */
const FULLY_LIT = [214, 214, 214, 255];

test.each([1e-10, 1e-20, 1e-38, 1e-44])('a light whose w is %d shines as a directional one', async (w) => {
  expect(await lit((gl) => gl.lightfv(gl.LIGHT0, gl.POSITION, [0, 0, 1, w]))).toEqual(FULLY_LIT);
});

test('a far light has its direction, its highlight and its attenuation', async () => {
  const shiny = (position, linear) => (gl) => {
    gl.materialfv(gl.FRONT, gl.SPECULAR, [0.3, 0, 0, 1]);
    gl.materialf(gl.FRONT, gl.SHININESS, 5);
    gl.lightfv(gl.LIGHT0, gl.POSITION, position);
    gl.lightf(gl.LIGHT0, gl.LINEAR_ATTENUATION, linear);
  };
  expect(await lit(shiny([3e30, 0, 4e30, 1], 2e-31))).toEqual(await lit(shiny([3e6, 0, 4e6, 1], 2e-7)));
});

test('a light without attenuation factors saturates its own channels and leaves the others', async () => {
  const color = await lit((gl) => {
    gl.lightfv(gl.LIGHT0, gl.POSITION, [0, 0, 5, 1]);
    gl.lightfv(gl.LIGHT0, gl.DIFFUSE, [100, 100, 0, 1]);
    gl.materialfv(gl.FRONT, gl.DIFFUSE, [1, 0, 1, 1]);
    gl.lightf(gl.LIGHT0, gl.CONSTANT_ATTENUATION, 0);
  });
  expect(color).toEqual([255, 10, 10, 255]);
});

test.each([1e-40, 1e-25, 1e25, 3e38])('NORMALIZE takes a normal of length %d to unit length', async (length) => {
  const color = await lit((gl) => {
    gl.enable(gl.NORMALIZE);
    gl.normal3f(0, 0, length);
  });
  expect(color).toEqual(FULLY_LIT);
});

test.each([1e-50, 1e-25, 1e25])('NORMALIZE undoes a scale of %d', async (scale) => {
  const color = await lit((gl) => {
    gl.enable(gl.NORMALIZE);
    gl.scaled(1, 1, scale);
  });
  expect(color).toEqual(FULLY_LIT);
});

test('a huge normal leaves a channel that the light lacks', async () => {
  const color = await lit((gl) => {
    gl.lightfv(gl.LIGHT0, gl.DIFFUSE, [1, 0, 0, 1]);
    gl.scalef(1, 1, 1e-3);
    gl.normal3f(0, 0, 3e38);
  });
  expect(color).toEqual([255, 10, 10, 255]);
});

/** A square whose mipmaps are red, green and blue, with positions and texture coordinates multiplied through. */
async function mipmapped(w, q) {
  const gl = await context();
  for (const level of [0, 1, 2]) {
    const texels = Uint8Array.from({ length: 64 >> (2 * level) }, (_, i) => (i % 4 === level ? 255 : 0));
    gl.texImage2D(gl.TEXTURE_2D, level, gl.RGB, 4 >> level, 4 >> level, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
  }
  gl.enable(gl.TEXTURE_2D);
  gl.begin(gl.TRIANGLE_STRIP);
  for (const corner of [0, 1, 2, 3]) {
    const [x, y] = [corner & 1, corner >> 1];
    gl.color3f(1, 0.5 + x / 2, 1);
    gl.texCoord4f(4 * x * q, 4 * y * q, 0, q);
    gl.vertex4f((2 * x - 1) * w, (2 * y - 1) * w, 0, w);
  }
  gl.end();
  return readAll(gl);
}

test.each([
  [1e25, 1],
  [1e-25, 1],
  [1, 1e25],
  [1, 1e-25],
  [1e-30, 1e30],
])('a w of %d and a q of %d cancel out', async (w, q) => {
  const plain = await mipmapped(1, 1);
  expect([plain[0], plain[1] > 100, plain[2]]).toEqual([0, true, 0]);
  expect(largestGap(await mipmapped(w, q), plain)).toBeLessThanOrEqual(1);
});

test.each([1e-60, 1e60])('a clip plane whose coefficients are %d cuts where it should', async (scale) => {
  const gl = await context();
  gl.clipPlane(gl.CLIP_PLANE0, [scale, 0, 0, 0]);
  gl.enable(gl.CLIP_PLANE0);
  gl.rectf(-1, -1, 1, 1);
  expect([(await colorAt(gl, 3))[0], (await colorAt(gl, 4))[0]]).toEqual([0, 255]);
});

test.each([
  ['EXP', 'FOG_DENSITY', 3e38],
  ['EXP2', 'FOG_DENSITY', 3e38],
  ['LINEAR', 'FOG_END', Number.POSITIVE_INFINITY],
  ['LINEAR', 'FOG_END', 1e-44],
])('%s fog with a %s of %d leaves what is at the eye clear', async (mode, name, value) => {
  const gl = await context();
  gl.enable(gl.FOG);
  gl.fogi(gl.FOG_MODE, gl[mode]);
  gl.fogf(gl[name], value);
  gl.rectf(-1, -1, 1, 1);
  expect(await colorAt(gl)).toEqual([255, 255, 255, 255]);
});

test.each(['FILL', 'LINE'])('an endless offset factor does not move a flat polygon in %s mode', async (mode) => {
  const gl = await context();
  for (const capability of [gl.DEPTH_TEST, gl[`POLYGON_OFFSET_${mode}`]]) gl.enable(capability);
  gl.polygonMode(gl.FRONT_AND_BACK, gl[mode]);
  gl.polygonOffset(Number.POSITIVE_INFINITY, 0);
  gl.rectf(-0.875, -0.875, 0.875, 0.875);
  expect(await depthAt(gl, 3, 0)).toBeCloseTo(0.5, 5);
});

test('a fogged floor that passes behind the eye looks like one that stops at the near plane', async () => {
  const floor = async (nearEdge) => {
    const gl = await context({ width: 32, height: 32 });
    gl.matrixMode(gl.PROJECTION);
    gl.frustum(-0.5, 0.5, -0.5, 0.5, 0.5, 100);
    gl.enable(gl.FOG);
    gl.fogi(gl.FOG_MODE, gl.LINEAR);
    gl.fogf(gl.FOG_END, 20);
    gl.begin(gl.TRIANGLE_STRIP);
    for (const corner of [0, 1, 2, 3]) gl.vertex3f(corner & 1 ? 50 : -50, -1, corner & 2 ? -50 : nearEdge);
    gl.end();
    return readAll(gl);
  };
  const cut = await floor(-0.5);
  expect(cut[0]).toBe(242);
  expect(largestGap(await floor(50), cut)).toBeLessThanOrEqual(1);
});

test('fog is thinnest where a line crosses the plane of the eye', async () => {
  const gl = await context({ width: 5, height: 1 });
  gl.enable(gl.FOG);
  gl.fogi(gl.FOG_MODE, gl.LINEAR);
  gl.begin(gl.LINES);
  gl.vertex3f(-1, 0, -1);
  gl.vertex3f(1, 0, 1);
  gl.end();
  expect([...(await readAll(gl, gl.RED))].slice(0, 4)).toEqual([51, 153, 255, 153]);
});
