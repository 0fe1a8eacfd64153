// Scenes that change state between small primitives, or between vertices.
import type { Context } from '../../client/node.ts';
import { clearAll, type Frame, hills, perspective, randomNumbers, type Scene, viewHills } from './scene.ts';

/** Small squares at random places, each between a `begin` and an `end` of its own, with a change before it. */
function squares(count: number, change: (gl: Context, square: number) => void): Frame {
  const random = randomNumbers(2 * count);
  return (gl) => {
    clearAll(gl);
    for (let square = 0; square < count; square++) {
      const x = 2 * random[2 * square] - 1;
      const y = 2 * random[2 * square + 1] - 1;
      change(gl, square);
      gl.begin(gl.QUADS);
      gl.texCoord2f(0, 0);
      gl.vertex2f(x, y);
      gl.texCoord2f(1, 0);
      gl.vertex2f(x + 0.018, y);
      gl.texCoord2f(1, 1);
      gl.vertex2f(x + 0.018, y + 0.032);
      gl.texCoord2f(0, 1);
      gl.vertex2f(x, y + 0.032);
      gl.end();
    }
  };
}

const PALETTE = [
  [1, 0.3, 0.2],
  [0.3, 0.9, 0.3],
  [0.3, 0.5, 1],
  [1, 0.9, 0.3],
  [0.8, 0.4, 1],
].map((color) => Float32Array.of(...color, 1));

/** Makes a chequered texture of each colour of the palette, named from 1. */
function loadTextures(gl: Context): void {
  const SIZE = 16;
  for (const [index, color] of PALETTE.entries()) {
    const texels = Uint8Array.from({ length: 4 * SIZE * SIZE }, (_, i) => {
      const [x, y] = [(i >> 2) % SIZE, Math.floor((i >> 2) / SIZE)];
      return color[i & 3] * ((x ^ y) & 4 ? 255 : 120);
    });
    gl.bindTexture(gl.TEXTURE_2D, index + 1);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, SIZE, SIZE, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
  }
  gl.enable(gl.TEXTURE_2D);
}

/** Hills whose colour follows their height. */
export const vertexMaterials =
  (triangles: number): Scene =>
  (gl) => {
    viewHills(gl);
    const color = Float32Array.of(0, 0.6, 0, 1);
    return hills(triangles, (gl, { position }) => {
      color[0] = 0.5 + 4 * position[2];
      color[2] = 0.5 - 4 * position[2];
      gl.materialfv(gl.FRONT_AND_BACK, gl.AMBIENT_AND_DIFFUSE, color);
    });
  };

export const sameTexture =
  (count: number): Scene =>
  (gl) => {
    loadTextures(gl);
    return squares(count, (gl) => gl.bindTexture(gl.TEXTURE_2D, 1));
  };

export const textureSwitches =
  (count: number): Scene =>
  (gl) => {
    loadTextures(gl);
    return squares(count, (gl, square) => gl.bindTexture(gl.TEXTURE_2D, 1 + (square % PALETTE.length)));
  };

/** Opaque, translucent and additive squares in turn. */
export const blendSwitches =
  (count: number): Scene =>
  () =>
    squares(count, (gl, square) => {
      const color = PALETTE[square % PALETTE.length];
      gl.color4f(color[0], color[1], color[2], 0.5);
      if (square % 3 === 0) return gl.disable(gl.BLEND);
      gl.enable(gl.BLEND);
      gl.blendFunc(gl.SRC_ALPHA, square % 3 === 1 ? gl.ONE_MINUS_SRC_ALPHA : gl.ONE);
    });

/** Imitates a program that sets both a colour and a material, so that its models can be drawn lit or unlit. */
export const unlitMaterials =
  (count: number): Scene =>
  () =>
    squares(count, (gl, square) => {
      const color = PALETTE[square % PALETTE.length];
      gl.color4fv(color);
      gl.materialfv(gl.FRONT, gl.AMBIENT_AND_DIFFUSE, color);
      gl.materialf(gl.FRONT, gl.SHININESS, square % 128);
    });

function drawCube(gl: Context, radius: number): void {
  gl.begin(gl.QUADS);
  for (let axis = 0; axis < 3; axis++) {
    const turned = (vector: number[]): number[] => vector.map((_, i) => vector[(i + axis) % 3]);
    for (const side of [1, -1]) {
      gl.normal3fv(turned([0, 0, side]));
      for (const [x, y] of [
        [-1, -1],
        [1, -1],
        [1, 1],
        [-1, 1],
      ])
        gl.vertex3fv(turned([x * side * radius, y * radius, side * radius]));
    }
  }
  gl.end();
}

/** One list of a lit cube, called under many matrices. */
export const smallLists =
  (count: number): Scene =>
  async (gl) => {
    const random = randomNumbers(4 * count);
    perspective(gl, 10);
    for (const capability of [gl.LIGHTING, gl.LIGHT0, gl.DEPTH_TEST, gl.CULL_FACE]) gl.enable(capability);
    const cube = await gl.genLists(1);
    gl.newList(cube, gl.COMPILE);
    drawCube(gl, 0.015);
    gl.endList();
    return (gl) => {
      clearAll(gl);
      for (let i = 0; i < random.length; i += 4) {
        gl.pushMatrix();
        gl.translatef(3.2 * random[i] - 1.6, 1.8 * random[i + 1] - 0.9, -4 - random[i + 2]);
        gl.rotatef(360 * random[i + 3], 1, 2, 3);
        gl.callList(cube);
        gl.popMatrix();
      }
    };
  };
