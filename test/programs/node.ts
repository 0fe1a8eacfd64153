// Results go to Node's own functions, and its objects come back as arguments.
import { readFile, writeFile } from 'node:fs/promises';
import { connect, type Patch } from 'telegl/client';
import { createServer } from 'telegl/server';

const server = await createServer({ port: process.env.PORT, secret: process.env.SECRET });
const gl = await connect(new URL(server.url), { token: process.env.TOKEN });
gl.drawPixels(1, 1, gl.RGBA, gl.UNSIGNED_BYTE, await readFile('texels'));
await writeFile('frame.png', await gl.frame());
export const blob = new Blob([await gl.frame()]);
export const bytesOf = (patch: Patch) => (patch[4] === 'solid' ? undefined : Buffer.from(patch[5]));
