import sharp from 'sharp';
import { expect, test } from 'vitest';
import { context } from './context.ts';
import { read, reds } from './support.ts';

test('a clear keeps within the scissor box and the masks, in every sample', () => {
  const gl = context({ antialias: true }, { width: 100, height: 70 });
  gl.clearColor(0.2, 0.4, 0.6, 0.8);
  gl.clear(gl.COLOR_BUFFER_BIT);
  gl.enable(gl.SCISSOR_TEST);
  gl.scissor(63, 63, 2, 1000);
  gl.colorMask(true, false, false, false);
  gl.clearColor(1, 1, 1, 1);
  gl.clear(gl.COLOR_BUFFER_BIT);
  expect(reds(gl, 62, 62, 4, 2)).toEqual([51, 51, 51, 51, 51, 255, 255, 51]);
  expect(read(gl, 64, 69)).toEqual([255, 102, 153, 204]);
});

test.each([
  [{}, [102, 0, 255, 128], [51, 0, 128]],
  [{ premultipliedAlpha: false }, [51, 0, 128, 128], [26, 0, 64]],
  [{ alpha: false }, [51, 0, 128, 255], [51, 0, 128]],
])(
  'with the attributes %o, a frame has straight alpha and its top row first',
  async (attributes, expected, overBlack) => {
    const gl = context(attributes, { width: 1, height: 2 });
    gl.enable(gl.SCISSOR_TEST);
    gl.scissor(0, 1, 1, 1);
    gl.clearBufferfv(gl.COLOR, 0, [0.2, 0, 0.5, 0.5]);
    const decoded = async (options) => [
      ...(await sharp(await gl.canvas.frame(options))
        .raw()
        .toBuffer()),
    ];
    expect((await decoded({ alpha: true })).slice(0, 4)).toEqual(expected);
    expect(await decoded({ alpha: false })).toEqual([...overBlack, 0, 0, 0]);
  },
);

test.each([false, true])('a shown picture is kept only with preserveDrawingBuffer (%s)', async (isKept) => {
  const gl = context({ preserveDrawingBuffer: isKept });
  gl.clearBufferfv(gl.COLOR, 0, [1, 0, 0, 1]);
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(reds(gl)).toEqual([isKept ? 255 : 0]);
});
