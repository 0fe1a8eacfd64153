import { install } from 'telegl/webgl';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { expect, onTestFinished, test } from 'vitest';
import { clearTo, decoded, nextDomEvent, QUARTERS, RED, readPixels, texelsOf } from './node-canvas.ts';
import { renderSquare, texturedModel } from './textured-model.ts';

/** What must hold in each of vitest's DOM environments. */
export function testCanvasElements() {
  test('a <canvas> renders, resizes and gives its picture', async () => {
    onTestFinished(install());
    const canvas = document.createElement('canvas');
    const gl = canvas.getContext('webgl2');
    expect([gl instanceof WebGL2RenderingContext, gl.canvas === canvas]).toEqual([true, true]);
    expect([gl.drawingBufferWidth, canvas.getContext('2d')]).toEqual([300, null]);
    canvas.width = 2;
    canvas.setAttribute('height', '1');
    clearTo(gl, RED);
    expect(readPixels(gl)).toEqual(RED);
    expect(await decoded(Buffer.from(canvas.toDataURL().split(',')[1], 'base64'))).toEqual([...RED, ...RED]);
    expect(texelsOf(gl, new ImageData(Uint8ClampedArray.from(QUARTERS), 2))).toEqual(QUARTERS);
    gl.getExtension('WEBGL_lose_context').loseContext();
    expect((await nextDomEvent(canvas, 'webglcontextlost')).target).toBe(canvas);
  });

  test('three.js renders a model with an embedded texture', async () => {
    onTestFinished(install());
    const { scene } = await new GLTFLoader().parseAsync(Uint8Array.from(await texturedModel()).buffer, '');
    expect(await decoded(await renderSquare(scene).frame())).toEqual(QUARTERS);
  });

  test('undoing gives the element its own members back', () => {
    const before = Object.getOwnPropertyDescriptors(HTMLCanvasElement.prototype);
    install()();
    expect(Object.getOwnPropertyDescriptors(HTMLCanvasElement.prototype)).toEqual(before);
  });
}
