// Results go to a browser's own functions, and its objects come back as arguments.
import { connect, watch } from 'telegl/client';

const gl = await connect(new URL('/', location.href));
const canvas = document.createElement('canvas');
await createImageBitmap(new Blob([await gl.frame()], { type: 'image/png' }));
await fetch('/upload', { method: 'POST', body: await gl.frame({ format: 'webp' }) });
const pixels = await gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE);
const image = new ImageData(new Uint8ClampedArray(pixels.buffer), 1, 1);
gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, image.width, image.height, 0, gl.RGBA, gl.UNSIGNED_BYTE, image);

const viewer = await watch(location.origin, { session: gl.session, canvas });
viewer.on('picture', ({ patches }) => patches.map((patch) => patch[4] !== 'solid' && new Blob([patch[5]])));
