import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { JSDOM } from 'jsdom';
import { install, WebGLBuffer } from 'telegl/webgl';
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../../../support/cli.ts';
import { clearTo, decoded, nextDomEvent, pngOf, QUARTERS, RED } from '../../../support/node-canvas.ts';
import { renderSquare, texturedModel } from '../../../support/textured-model.ts';

test('install defines only what is missing, and its undo leaves nothing', () => {
  vi.stubGlobal('ImageData', 'theirs');
  onTestFinished(() => vi.unstubAllGlobals());
  const [names, { fetch }] = [Object.getOwnPropertyNames(globalThis), globalThis];
  const undo = install({ files: '.' });
  expect([globalThis.WebGLBuffer, globalThis.ImageData, typeof window]).toEqual([WebGLBuffer, 'theirs', 'undefined']);
  undo();
  expect([Object.getOwnPropertyNames(globalThis), globalThis.fetch]).toEqual([names, fetch]);
});

test('an OffscreenCanvas renders', async () => {
  onTestFinished(install());
  const canvas = new OffscreenCanvas(1, 1);
  clearTo(canvas.getContext('webgl2'), RED);
  expect(await decoded(await (await canvas.convertToBlob()).arrayBuffer())).toEqual(RED);
});

test('the callbacks of a frame share its time, and one that is asked for in a frame waits for the next', async () => {
  onTestFinished(install());
  const times = [];
  const note = (time) => times.push(time);
  cancelAnimationFrame(requestAnimationFrame(note));
  requestAnimationFrame(note);
  await new Promise((resolve) => requestAnimationFrame((time) => note(time) && requestAnimationFrame(resolve))).then(
    note,
  );
  expect(times).toEqual([times[0], times[0], expect.toSatisfy((time) => time > times[0])]);
});

test("three.js's GLTFLoader loads a model with an embedded texture", async () => {
  onTestFinished(install());
  const { scene } = await new GLTFLoader().parseAsync(Uint8Array.from(await texturedModel()).buffer, '');
  expect(await decoded(await renderSquare(scene).frame())).toEqual(QUARTERS);
});

test('with `files`, loaders read that folder and no other', async () => {
  const files = join(scratchFolder(), 'public');
  mkdirSync(files);
  for (const path of ['model.glb', '../private.glb']) writeFileSync(join(files, path), await texturedModel());
  onTestFinished(install({ files }));
  const { scene } = await new GLTFLoader().loadAsync('model.glb');
  expect(await decoded(await renderSquare(scene).frame())).toEqual(QUARTERS);
  await expect(new GLTFLoader().loadAsync('../private.glb')).rejects.toThrow(/outside the folder/);
  await expect(new GLTFLoader().loadAsync('absent.glb')).rejects.toThrow(/there is no file/);
});

test("three.js's TextureLoader loads a file, and fails for one that is absent", async () => {
  onTestFinished(install());
  const path = join(scratchFolder(), 'quarters.png');
  await expect(new THREE.TextureLoader().loadAsync(path)).rejects.toMatchObject({ message: /ENOENT/ });
  writeFileSync(path, await pngOf());
  const map = Object.assign(await new THREE.TextureLoader().loadAsync(path), { magFilter: THREE.NearestFilter });
  const square = new THREE.Mesh(new THREE.PlaneGeometry(2, 2), new THREE.MeshBasicMaterial({ map }));
  expect(await decoded(await renderSquare(square).frame())).toEqual(QUARTERS);
});

test('a jsdom of which only the document is global gets WebGL, and its events', async () => {
  vi.stubGlobal('document', new JSDOM().window.document);
  onTestFinished(() => vi.unstubAllGlobals());
  onTestFinished(install());
  const canvas = document.createElement('canvas');
  const extension = canvas.getContext('webgl').getExtension('WEBGL_lose_context');
  canvas.addEventListener('webglcontextlost', (event) => event.preventDefault());
  extension.loseContext();
  await nextDomEvent(canvas, 'webglcontextlost');
  await new Promise((resolve) => setTimeout(resolve));
  extension.restoreContext();
  await nextDomEvent(canvas, 'webglcontextrestored');
  expect(canvas.getContext('webgl').isContextLost()).toBe(false);
});
