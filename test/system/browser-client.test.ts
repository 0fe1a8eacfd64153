import { expect, test } from 'vitest';
import { sharedBrowser } from '../support/browser.ts';
import { sharedServer } from '../support/server.ts';

const server = sharedServer();
const newPage = sharedBrowser();

test('Chromium loads /client.js, clears, and decodes the frame', async () => {
  const page = await newPage();
  await page.goto(`${server.url}/client.js`);
  const result = await page.evaluate(`(async () => {
    const { connect } = await import('/client.js');
    const gl = await connect(location.origin, { width: 800, height: 600 });
    gl.clearColor(0.2, 0.4, 0.6, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
    const bitmap = await createImageBitmap(new Blob([await gl.frame()]));
    const canvas = new OffscreenCanvas(800, 600).getContext('2d');
    canvas.drawImage(bitmap, 0, 0);
    const read = await gl.readPixels(0, 0, 800, 600, gl.RGBA, gl.UNSIGNED_BYTE);
    const error = await gl.getError();
    await gl.close();
    return { error, shown: [...canvas.getImageData(799, 599, 1, 1).data], read: [...read.slice(-4)] };
  })()`);
  expect(result).toEqual({ error: 0, shown: [51, 102, 153, 255], read: [51, 102, 153, 255] });
});
