// What the three entry points take, and what they do not.
import { connect, watch } from 'telegl/client';
import { build2DMipmaps, lookAt, perspective, project } from 'telegl/glu';
import { createServer, type ServerOptions } from 'telegl/server';

declare const unset: undefined;
const options: ServerOptions = { port: 0, maxMemory: '1GiB', linger: 5, allowOrigin: ['https://example.org'] };
export const server = await createServer(options);
export const gl = await connect(server.url, { session: unset, token: unset, height: unset });
export const viewer = await watch(server.url, { session: gl.session });

const images = [
  new ArrayBuffer(4),
  new SharedArrayBuffer(4),
  new DataView(new ArrayBuffer(4)),
  new Uint8ClampedArray(4),
];
for (const image of [...images, [1, 2, 3, 4] as const]) {
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, image);
  gl.bitmap(1, 1, 0, 0, 0, 0, image);
  build2DMipmaps(gl, gl.TEXTURE_2D, gl.RGBA, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, image);
}
gl.pixelStorei(gl.UNPACK_SWAP_BYTES, true);
gl.lightModeli(gl.LIGHT_MODEL_TWO_SIDE, gl.TRUE);
gl.loadMatrixf(new Float32Array(16));
perspective(gl, 60, 1, 1, 10);
lookAt(gl, 0, 0, 5, 0, 0, 0, 0, 1, 0);
const matrix = await gl.getDoublev(gl.MODELVIEW_MATRIX);
export const point = project(0, 0, 0, matrix, matrix, await gl.getIntegerv(gl.VIEWPORT));
await gl.frame({ format: 'jpeg', quality: unset });

// @ts-expect-error: a constant's name is no number
gl.clear('COLOR_BUFFER_BIT');
// @ts-expect-error: a misspelt constant
gl.clear(gl.COLOUR_BUFFER_BIT);
// @ts-expect-error: text is no image
gl.drawPixels(1, 1, gl.RGBA, gl.UNSIGNED_BYTE, 'pixels');
// @ts-expect-error: no such format
await gl.frame({ format: 'gif' });
// @ts-expect-error: no such event
gl.on('error', () => {});
// @ts-expect-error: a port is no address
await connect(8080);
// @ts-expect-error: no such depth
await connect(server.url, { depthBits: 32 });
// @ts-expect-error: text is no canvas
await watch(server.url, { session: 'gears', canvas: 'canvas' });
// @ts-expect-error: no such level
await createServer({ logLevel: 'loud' });
