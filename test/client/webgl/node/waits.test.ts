// Counts the calls that wait for the server. Over a network each costs a round trip.
import { setImmediate } from 'node:timers/promises';
import createRegl from 'regl';
import * as THREE from 'three';
import { expect, onTestFinished, test, vi } from 'vitest';
// The package's entry point has its own copy of the link, so the canvas comes from the modules that can be spied on.
import { createCanvas } from '../../../../dist/client/webgl/node/create-canvas.js';
import { ThreadLink } from '../../../../dist/client/webgl/node/link/thread-link.js';
import { serve } from '../../../support/cli.ts';
import { readPixels } from '../../../support/node-canvas.ts';

function threeScene(canvas) {
  const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
  renderer.shadowMap.enabled = true;
  const map = new THREE.DataTexture(Uint8Array.of(255, 128, 0, 255), 1, 1);
  const box = new THREE.Mesh(new THREE.BoxGeometry(), new THREE.MeshStandardMaterial({ map }));
  const light = new THREE.DirectionalLight(0xffffff, 3).translateZ(3);
  box.castShadow = box.receiveShadow = light.castShadow = true;
  const [scene, camera] = [new THREE.Scene().add(box, light), new THREE.PerspectiveCamera().translateZ(1)];
  return (frame: number) => {
    map.needsUpdate = true;
    box.rotation.z = frame / 100;
    renderer.render(scene, camera);
  };
}

function reglScene(canvas) {
  const regl = createRegl({ canvas });
  onTestFinished(() => regl.destroy());
  const corners = regl.buffer(24);
  const draw = regl({
    vert: 'attribute vec2 corner; void main() { gl_Position = vec4(corner, 0, 1); }',
    frag: 'uniform lowp vec4 color; void main() { gl_FragColor = color; }',
    attributes: { corner: { buffer: corners, type: 'float' } },
    uniforms: { color: regl.prop('color') },
    count: 3,
  });
  return (frame: number) => {
    regl.poll();
    regl.clear({ depth: 1 });
    corners.subdata(Float32Array.of(-1, -1, 3, -1, -1, 3));
    draw({ color: [1, frame / 10, 0, 1] });
  };
}

/** Has every method of the context call getError after itself, as debugging wrappers do. Returns what that finds. */
function checkEveryCall(gl) {
  const checks = { count: 0, errors: [] };
  for (const name in gl) {
    const method = gl[name];
    if (typeof method !== 'function' || name === 'getError') continue;
    gl[name] = (...args) => {
      const result = method.apply(gl, args);
      checks.count++;
      if (gl.getError() !== gl.NO_ERROR) checks.errors.push(name);
      return result;
    };
  }
  return checks;
}

test.each([
  ['three.js', 'webgl2', threeScene],
  ['regl', 'webgl', reglScene],
])('%s waits once before its first picture, and never in a steady frame', async (_, kind, setUp) => {
  const spies = ['wait', 'waitForEnd'].map((name) => vi.spyOn(ThreadLink.prototype, name));
  onTestFinished(() => vi.restoreAllMocks());
  const waits = () => spies.flatMap((spy) => spy.mock.calls).length;
  const canvas = createCanvas(undefined, 16, 16, { url: (await serve(['--workers', '1'])).url });
  onTestFinished(() => canvas.close());
  const gl = canvas.getContext(kind);
  const checks = checkEveryCall(gl);
  const draw = setUp(canvas);
  draw(0);
  await canvas.frame();
  expect(waits()).toBe(1);
  for (let frame = 1; frame < 10; frame++) draw(await setImmediate(frame));
  expect([waits(), checks.errors, checks.count > 100]).toEqual([1, [], true]);
  expect(readPixels(gl)[0]).toBeGreaterThan(100);
  expect(waits()).toBe(2);
});
