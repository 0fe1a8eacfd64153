// Vertex arrays, display lists and texture objects.
import { describe, expect, test } from 'vitest';
import { openSocket } from '../../../../client/connection/node-socket.ts';
import { dialer } from '../../../../client/connection/transport.ts';
import { createContext } from '../../../../client/gl1/context.ts';
import { colorAt } from '../../../support/pixels.ts';
import { collect, open, sharedServer, startServer } from '../../../support/server.ts';

const server = sharedServer();
const { context } = server;
const COVER = [-1, -1, 3, -1, -1, 3];
const [BLACK, WHITE, RED] = [
  [0, 0, 0, 0],
  [255, 255, 255, 255],
  [255, 0, 0, 255],
];

describe('vertex arrays', () => {
  test('are read at each draw, with any stride and type', async () => {
    const gl = await context();
    const colors = new Uint8Array(15);
    gl.enableClientState(gl.VERTEX_ARRAY);
    gl.enableClientState(gl.COLOR_ARRAY);
    gl.vertexPointer(2, gl.SHORT, 0, COVER);
    gl.colorPointer(3, gl.UNSIGNED_BYTE, 5, colors.subarray(1));
    for (const at of [1, 6, 11]) colors[at] = 255;
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    colors.fill(255);
    expect(await colorAt(gl)).toEqual(RED);
    gl.begin(gl.TRIANGLES);
    for (const i of [0, 1, 2]) gl.arrayElement(i);
    gl.end();
    expect(await colorAt(gl)).toEqual(WHITE);
  });

  test('give INVALID_OPERATION and draw nothing when a draw reads past their end', async () => {
    const gl = await context();
    const errors = collect(gl, 'glError');
    gl.enableClientState(gl.VERTEX_ARRAY);
    gl.vertexPointer(2, gl.FLOAT, 0, new Float32Array(COVER));
    gl.drawArrays(gl.TRIANGLES, 0, 2 ** 31 - 1);
    gl.drawElements(gl.TRIANGLES, 6, gl.UNSIGNED_INT, [0, 1, 2, 0, 1, 2 ** 32 - 1]);
    gl.drawElements(gl.TRIANGLES, 6, gl.UNSIGNED_BYTE, [0, 1, 2]);
    gl.arrayElement(-1);
    gl.vertex3fv([0, 0]);
    expect(await colorAt(gl)).toEqual(BLACK);
    expect(errors.map(({ code }) => code)).toEqual(Array(5).fill(gl.INVALID_OPERATION));
  });

  test('send only the elements that a draw reads', async () => {
    let sent = 0;
    const dial = dialer(server.url, (url, events) => {
      const socket = openSocket(url, events);
      const send = (bytes) => {
        sent += bytes.length;
        socket.send(bytes);
      };
      return { ...socket, send };
    });
    const gl = await createContext(dial, {});
    const positions = new Float32Array(2_000_000);
    positions.set(COVER, 1_000_000);
    positions.set([-1, 3], 1_999_998);
    gl.enableClientState(gl.VERTEX_ARRAY);
    gl.vertexPointer(2, gl.FLOAT, 0, positions);
    gl.drawArrays(gl.TRIANGLES, 500_000, 3);
    expect(await colorAt(gl)).toEqual(WHITE);
    gl.color3f(1, 0, 0);
    gl.drawElements(gl.TRIANGLES, 3, gl.UNSIGNED_INT, [999_999, 500_000, 500_001]);
    expect(await colorAt(gl)).toEqual(RED);
    await gl.close();
    expect(sent).toBeLessThan(1000);
  });
});

describe('display lists', () => {
  function compile(gl, name, calls) {
    gl.newList(name, gl.COMPILE);
    calls();
    gl.endList();
  }

  test('take the current values that they do not set, and leave those that they do', async () => {
    const gl = await context();
    compile(gl, 1, () => {
      gl.rectf(-1, -1, 1, 0);
      gl.begin(gl.POLYGON);
      for (const [x, y] of [
        [-1, 0],
        [1, 0],
        [1, 1],
        [-1, 1],
      ])
        gl.vertex2f(x, y);
      gl.color3f(0, 1, 0);
      gl.end();
    });
    expect([await colorAt(gl), await gl.getFloatv(gl.CURRENT_COLOR)]).toEqual([BLACK, [1, 1, 1, 1]]);
    gl.color3f(1, 0, 0);
    gl.callList(1);
    expect([await colorAt(gl), await colorAt(gl, 7, 7), await gl.getFloatv(gl.CURRENT_COLOR)]).toEqual([
      RED,
      RED,
      [0, 1, 0, 1],
    ]);
  });

  test('may hold part of a primitive, and raise their errors when they are called', async () => {
    const gl = await context();
    const errors = collect(gl, 'glError');
    compile(gl, 1, () => gl.begin(gl.TRIANGLES));
    compile(gl, 2, () => gl.vertex2f(3, -1));
    compile(gl, 3, () => gl.clear(1));
    expect(await gl.getError()).toBe(gl.NO_ERROR);
    gl.callList(1);
    gl.vertex2f(-1, -1);
    gl.callList(2);
    gl.vertex2f(-1, 3);
    gl.end();
    gl.callList(3);
    expect(await colorAt(gl)).toEqual(WHITE);
    expect(errors).toEqual([
      { code: gl.INVALID_VALUE, call: 'callList', message: expect.stringMatching(/^clear in list 3: /) },
    ]);
  });

  test('nest 64 deep and no deeper', async () => {
    const gl = await context();
    compile(gl, 1, () => {
      gl.translatef(1, 0, 0);
      gl.callList(1);
    });
    gl.callList(1);
    expect([(await gl.getFloatv(gl.MODELVIEW_MATRIX))[12], await gl.getError()]).toEqual([64, gl.NO_ERROR]);
  });

  test('are called by offsets of any type from the list base', async () => {
    const gl = await context();
    for (const name of [9, 268]) compile(gl, name, () => gl.translatef(name, 0, 0));
    gl.listBase(10);
    gl.callLists(2, gl.BYTE, [-1, 5]);
    gl.callLists(1, gl.GL_3_BYTES, [0, 1, 2]);
    gl.callLists(1, gl.FLOAT, new Float32Array([258]));
    expect((await gl.getFloatv(gl.MODELVIEW_MATRIX))[12]).toBe(9 + 268 + 268);
  });

  test('have names in ranges of any size', async () => {
    const gl = await context();
    compile(gl, 2, () => {});
    expect([await gl.genLists(2 ** 31 - 1), await gl.genLists(1), await gl.genLists(2 ** 31 - 1)]).toEqual([3, 1, 0]);
    gl.deleteLists(2, 5);
    expect(await Promise.all([0, 1, 2, 6, 7].map((name) => gl.isList(name)))).toEqual([
      false,
      true,
      false,
      false,
      true,
    ]);
    expect(await gl.genLists(5)).toBe(2);
  });

  test('that run out of memory leave the list of that name as it was', async () => {
    const gl = await open((await startServer({ maxSessionMemory: '8MiB' })).url);
    compile(gl, 1, () => gl.clearStencil(7));
    compile(gl, 1, () => {
      for (let i = 0; i < 200_000; i++) gl.vertex2f(0, 0);
    });
    expect(await gl.getError()).toBe(gl.OUT_OF_MEMORY);
    gl.callList(1);
    gl.rectf(-1, -1, 1, 1);
    expect([await gl.getIntegerv(gl.STENCIL_CLEAR_VALUE), await colorAt(gl), await gl.getError()]).toEqual([
      [7],
      WHITE,
      gl.NO_ERROR,
    ]);
  });
});

describe('textures', () => {
  function paint(gl, target, s = 0.5) {
    gl.enable(target);
    gl.texCoord2f(s, 0.5);
    gl.rectf(-1, -1, 1, 1);
    return colorAt(gl);
  }

  test('that are incomplete act as if texturing were off', async () => {
    const gl = await context();
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, 2, 1, 0, gl.RGB, gl.UNSIGNED_BYTE, [255, 0, 0, 255, 0, 0]);
    expect(await paint(gl, gl.TEXTURE_2D)).toEqual(WHITE);
    gl.texImage2D(gl.TEXTURE_2D, 1, gl.RGB, 1, 1, 0, gl.RGB, gl.UNSIGNED_BYTE, null);
    expect(await paint(gl, gl.TEXTURE_2D)).toEqual(RED);
  });

  test('of one dimension blend with their border at a clamped edge', async () => {
    const gl = await context();
    gl.texImage1D(gl.TEXTURE_1D, 0, gl.LUMINANCE, 3, 1, gl.LUMINANCE, gl.UNSIGNED_BYTE, [0, 100, 200]);
    gl.texParameteri(gl.TEXTURE_1D, gl.TEXTURE_WRAP_S, gl.CLAMP);
    expect([(await paint(gl, gl.TEXTURE_1D, -4))[0], (await paint(gl, gl.TEXTURE_1D, 1))[0]]).toEqual([50, 150]);
  });

  test('are unpacked by the storage modes', async () => {
    const gl = await context();
    for (const [name, value] of [
      ['ROW_LENGTH', 3],
      ['SKIP_ROWS', 1],
      ['SKIP_PIXELS', 2],
      ['SWAP_BYTES', 1],
    ])
      gl.pixelStorei(gl[`UNPACK_${name}`], value);
    const image = new Uint16Array([0, 0, 0, 0, 0, 0, 0x0080]);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, 1, 1, 0, gl.RED, gl.UNSIGNED_SHORT, image.subarray(1));
    expect(await gl.getError()).toBe(gl.INVALID_OPERATION);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, 1, 1, 0, gl.RED, gl.UNSIGNED_SHORT, image);
    expect(await paint(gl, gl.TEXTURE_2D)).toEqual([128, 0, 0, 255]);
  });

  test('keep their dimension, and a draw that is queued survives their deletion', async () => {
    const gl = await context();
    const [name, unused] = await gl.genTextures(2);
    gl.bindTexture(gl.TEXTURE_2D, name);
    gl.bindTexture(gl.TEXTURE_1D, name);
    expect([await gl.getError(), await gl.isTexture(name), await gl.isTexture(unused)]).toEqual([
      gl.INVALID_OPERATION,
      true,
      false,
    ]);
    gl.texImage2D(gl.TEXTURE_2D, 0, 3, 1, 1, 0, gl.BGR, gl.FLOAT, [0, 0, 1]);
    gl.enable(gl.TEXTURE_2D);
    gl.rectf(-1, -1, 1, 1);
    gl.deleteTextures(1, [name]);
    gl.texImage2D(gl.TEXTURE_2D, 0, 3, 1, 1, 0, gl.RGB, gl.FLOAT, [0, 1, 0]);
    expect([await colorAt(gl), await gl.getIntegerv(gl.TEXTURE_BINDING_2D)]).toEqual([RED, [0]]);
  });
});
