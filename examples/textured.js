// A textured cube over a mipmapped floor that fades into fog, drawn from vertex arrays.

/** @type {import('telegl/client').ConnectOptions} */
export const options = { width: 960, height: 540, doubleBuffer: true };
export const isAnimated = true;

const SKY = [0.72, 0.82, 0.92, 1];
const [FLOOR, CRATE] = [1, 2];

/**
 * Makes every level of a texture by averaging a pattern.
 * @param {import('telegl/client').Context} gl
 * @param {number} name
 * @param {(s: number, t: number) => number[]} pattern
 */
function makeTexture(gl, name, pattern) {
  gl.bindTexture(gl.TEXTURE_2D, name);
  gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
  let side = 128;
  let texels = Array.from({ length: side * side }, (_, i) =>
    pattern((i % side) / side, Math.floor(i / side) / side),
  );
  for (let level = 0; side >= 1; level++, side /= 2) {
    gl.texImage2D(
      gl.TEXTURE_2D,
      level,
      gl.RGB,
      side,
      side,
      0,
      gl.RGB,
      gl.UNSIGNED_BYTE,
      texels.flat(),
    );
    const [larger, half] = [texels, side >> 1];
    texels = Array.from({ length: half * half }, (_, i) => {
      const at = 2 * (Math.floor(i / half) * side + (i % half));
      return [0, 1, 2].map(
        (c) =>
          (larger[at][c] +
            larger[at + 1][c] +
            larger[at + side][c] +
            larger[at + side + 1][c]) /
          4,
      );
    });
  }
  gl.texParameteri(
    gl.TEXTURE_2D,
    gl.TEXTURE_MIN_FILTER,
    gl.LINEAR_MIPMAP_LINEAR,
  );
}

/** @param {import('telegl/client').Context} gl */
export default function setUp(gl) {
  makeTexture(gl, FLOOR, (s, t) =>
    s < 0.5 === t < 0.5 ? [235, 230, 220] : [70, 85, 105],
  );
  makeTexture(gl, CRATE, (s, t) => {
    const [x, y] = [Math.abs(s - 0.5), Math.abs(t - 0.5)];
    const isFrame = Math.max(x, y) > 0.4 || Math.abs(x - y) < 0.05;
    const grain = 0.9 + 0.1 * Math.sin(90 * t + 4 * Math.sin(9 * s));
    return (isFrame ? [150, 90, 40] : [235, 175, 95]).map(
      (value) => value * grain,
    );
  });

  for (const cap of [
    gl.DEPTH_TEST,
    gl.CULL_FACE,
    gl.TEXTURE_2D,
    gl.FOG,
    gl.LIGHTING,
    gl.LIGHT0,
    gl.NORMALIZE,
  ])
    gl.enable(cap);
  gl.materialfv(gl.FRONT, gl.AMBIENT_AND_DIFFUSE, [1, 1, 1, 1]);
  gl.lightfv(gl.LIGHT0, gl.POSITION, [0.4, 1, 0.7, 0]);
  gl.fogfv(gl.FOG_COLOR, SKY);
  gl.fogf(gl.FOG_DENSITY, 0.05);
  gl.fogi(gl.FOG_MODE, gl.EXP2);
  gl.clearColor(SKY[0], SKY[1], SKY[2], 1);
  gl.matrixMode(gl.PROJECTION);
  gl.frustum(
    (-0.4 * gl.width) / gl.height,
    (0.4 * gl.width) / gl.height,
    -0.4,
    0.4,
    1,
    100,
  );
  gl.matrixMode(gl.MODELVIEW);

  // One square that faces +z: texture coordinates, a normal and a position for each corner.
  const square = [0, 1, 3, 2].flatMap((i) => [
    i & 1,
    i >> 1,
    0,
    0,
    1,
    2 * (i & 1) - 1,
    2 * (i >> 1) - 1,
    1,
  ]);
  gl.interleavedArrays(gl.T2F_N3F_V3F, 0, new Float32Array(square));

  /** @param {number} times */
  const repeatTexture = (times) => {
    gl.matrixMode(gl.TEXTURE);
    gl.loadIdentity();
    gl.scalef(times, times, 1);
    gl.matrixMode(gl.MODELVIEW);
  };

  /** @param {{ seconds: number }} frame */
  return ({ seconds }) => {
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.loadIdentity();
    gl.translatef(0, 0, -6);
    gl.rotatef(16, 1, 0, 0);
    gl.rotatef(30 + 15 * seconds, 0, 1, 0);

    gl.bindTexture(gl.TEXTURE_2D, CRATE);
    repeatTexture(1);
    for (let face = 0; face < 6; face++) {
      gl.drawArrays(gl.QUADS, 0, 4);
      gl.rotatef(90, face % 2, 1 - (face % 2), 0);
    }

    gl.bindTexture(gl.TEXTURE_2D, FLOOR);
    repeatTexture(30);
    gl.loadIdentity();
    gl.translatef(0, 0, -6);
    gl.rotatef(-74, 1, 0, 0);
    gl.rotatef(30 + 15 * seconds, 0, 0, 1);
    gl.translatef(0, 0, -2);
    gl.scalef(60, 60, 1);
    gl.drawArrays(gl.QUADS, 0, 4);
    gl.swapBuffers();
  };
}
