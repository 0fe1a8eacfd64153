// The device by itself, as any API sees it.
import { expect, test } from 'vitest';
import { Budget, ServerMemory } from '../../../dist/server/base/budget.js';
import { SoftwareDevice } from '../../../dist/server/renderer/software-device.js';
import { randomSource, seeds } from '../../support/random.ts';

const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
const UNIFORMS = { modelview: IDENTITY, projection: IDENTITY, textureMatrix: IDENTITY, materials: [] };
const SQUARE = [-1, -1, 1, -1, -1, 1, 1, 1];
const [RED, GREEN, WHITE] = [0xff0000ff | 0, 0xff00ff00 | 0, -1];

const newDevice = () => new SoftwareDevice(new Budget(2 ** 28, new ServerMemory(2 ** 28)));
const boxOf = (right, top) => ({ left: 0, bottom: 0, right, top });

function run(task) {
  for (let step = task.next(); ; step = task.next()) if (step.done) return step.value;
}

const surfaceOf = (device, width, height, isSampled = false) =>
  device.createImage({ format: 'rgba8', width, height, isSampled }).surfaces[0];

function attribute(device, values, size, type = 'float32', stride = size * values.BYTES_PER_ELEMENT) {
  const buffer = device.createBuffer(values.byteLength);
  buffer.bytes.set(new Uint8Array(values.buffer));
  return { buffer, offset: 0, stride, format: { type, size, scaling: type === 'uint8' ? 'whole-range' : 'none' } };
}

const constant = (device, ...values) => attribute(device, Float32Array.from(values), values.length, 'float32', 0);

function stateFor(device, target, { texture, capture } = {}) {
  const whole = boxOf(target.width, target.height);
  const texturing = texture && { texture, baseFormat: 'rgba', envMode: 'replace', envColor: [0, 0, 0, 0] };
  return {
    vertex: device.fixedVertexStage({
      normalizes: false,
      isIndexMode: false,
      hasFog: false,
      texGen: texture && Array(4).fill(undefined),
    }),
    raster: {
      viewport: whole,
      depthRange: [0, 1],
      region: [whole],
      clipPlanes: [],
      isFrontCounterClockwise: true,
      frontMode: 'fill',
      backMode: 'fill',
      pointSize: 1,
      lineWidth: 1,
      antialiased: [],
      capture,
    },
    fragment: device.fixedFragmentStage({ isFlat: false, texturing }),
    output: { colors: [target], writeMask: 15 },
  };
}

function draw(device, state, topology, count, attributes, indices?) {
  const ranges = [{ topology, before: 0, count, isLast: true }];
  run(device.draw(state, { attributes, first: 0, indices, ranges, runs: [{ end: count, uniforms: UNIFORMS }] }));
}

function fill(device, target, color, corners = SQUARE) {
  const attributes = [attribute(device, Float32Array.from(corners), 2), constant(device, ...color)];
  draw(device, stateFor(device, target), 'triangle-strip', 4, attributes);
}

function show(device, source, target, { filter = 'nearest', wrap = 'repeat' } = {}) {
  const sampler = { minFilter: filter, magFilter: filter, mipFilter: 'none', wrapS: wrap, wrapT: wrap };
  const [position, texCoord] = [SQUARE, SQUARE.map((value) => (value + 1) / 2)].map((values) =>
    attribute(device, Float32Array.from(values), 2),
  );
  const state = stateFor(device, target, { texture: { dimensions: 2, levels: [source.image], sampler } });
  draw(device, state, 'triangle-strip', 4, [position, constant(device, 1), texCoord]);
}

function pixelsOf(device, surface) {
  run(device.access(surface.image, 'read'));
  const words = new Int32Array(surface.width * surface.height);
  for (let y = 0; y < surface.height; y++) surface.readRow(0, y, surface.width, words, y * surface.width);
  return words;
}

test('an image that was drawn into is sampled with those pixels, whatever its size', () => {
  for (const seed of seeds(12)) {
    const { int, reals } = randomSource(seed);
    const device = newDevice();
    const [width, height] = [int(1, 150), int(1, 150)];
    const [sampled, plain, shown] = [true, false, false].map((isSampled) =>
      surfaceOf(device, width, height, isSampled),
    );
    const attributes = [2, 4].map((size) => attribute(device, Float32Array.from(reals(30 * size, -1.2, 1.2)), size));
    for (const target of [sampled, plain]) draw(device, stateFor(device, target), 'triangles', 30, attributes);
    show(device, sampled, shown);
    const expected = pixelsOf(device, plain).join();
    expect([pixelsOf(device, sampled).join(), pixelsOf(device, shown).join()], `seed ${seed}`).toEqual([
      expected,
      expected,
    ]);
  }
});

test('a draw samples what an image held at the time, even if it is cleared or drawn into next', () => {
  const device = newDevice();
  const source = surfaceOf(device, 100, 100, true);
  const targets = [0, 1, 2].map(() => surfaceOf(device, 130, 70));
  fill(device, source, [1, 0, 0]);
  show(device, source, targets[0]);
  run(device.clear(source, [boxOf(100, 100)], { values: [0, 1, 0, 1], writeMask: 15 }));
  show(device, source, targets[1]);
  fill(device, source, [1, 1, 1]);
  show(device, source, targets[2]);
  device.destroy(source.image);
  expect(targets.map((target) => [...new Set(pixelsOf(device, target))])).toEqual([[RED], [GREEN], [WHITE]]);
});

test('one image serves samplers of different wrap modes without waiting between them', () => {
  const device = newDevice();
  const source = surfaceOf(device, 2, 1, true);
  source.writeRow(0, 0, 2, Int32Array.of(0, 200));
  const targets = ['repeat', 'clamp-to-edge'].map((wrap) => {
    const target = surfaceOf(device, 4, 1);
    show(device, source, target, { filter: 'linear', wrap });
    return target;
  });
  const unfinished = new Int32Array(4);
  targets[0].readRow(0, 0, 4, unfinished);
  expect([...unfinished]).toEqual([0, 0, 0, 0]);
  expect(targets.map((target) => [...pixelsOf(device, target)])).toEqual([
    [50, 50, 150, 150],
    [0, 50, 150, 200],
  ]);
});

test('each layer of an image is a surface of its own', () => {
  const device = newDevice();
  const { surfaces } = device.createImage({ format: 'rgba8', width: 70, height: 3, layers: 3, isSampled: true });
  fill(device, surfaces[0], [1, 0, 0]);
  fill(device, surfaces[2], [0, 1, 0]);
  expect(surfaces.map((surface) => [...new Set(pixelsOf(device, surface))])).toEqual([[RED], [0], [GREEN]]);
});

test('a clear waits in the queue, in order with the draws around it', () => {
  const device = newDevice();
  const target = surfaceOf(device, 4, 1);
  fill(device, target, [1, 0, 0]);
  run(device.clear(target, [boxOf(2, 1)], { values: [1, 1, 1, 1], writeMask: 15 }));
  expect(device.isBusy).toBe(true);
  fill(device, target, [0, 1, 0], [-1, -1, -0.5, -1, -1, 1, -0.5, 1]);
  expect([...pixelsOf(device, target)]).toEqual([GREEN, WHITE, RED, RED]);
});

test('an indexed draw shades a vertex once, and gives the primitives that its indices name', () => {
  const device = newDevice();
  const side = 30;
  const positions = Float32Array.from(
    { length: 2 * side * side },
    (_, i) => (i % 2 ? Math.floor(i / 2 / side) : (i / 2) % side) / 32,
  );
  const indices = Uint16Array.from(
    Array.from({ length: side * (side - 1) - 1 }, (_, at) => [
      at,
      at + 1,
      at + side,
      at + 1,
      at + side + 1,
      at + side,
    ]).flat(),
  );
  const corners = [];
  const capture = ({ vertices }) => corners.push(...vertices.map(({ position: [x, y] }) => (y - 32) * side + x - 32));
  const state = stateFor(device, surfaceOf(device, 64, 64), { capture });
  let shaded = 0;
  const shade = (...args) => {
    shaded += args.at(-1);
    state.vertex.shade(...args);
  };
  const attributes = [attribute(device, positions, 2), constant(device, 1)];
  draw(
    device,
    { ...state, vertex: { layout: state.vertex.layout, shade } },
    'triangles',
    indices.length,
    attributes,
    indices,
  );
  expect([shaded, corners.join() === indices.join()]).toEqual([side * side, true]);
});

test('vertices may be interleaved and of any type, and an element past the end reads the last', () => {
  const device = newDevice();
  const bytes = new Uint8Array(16);
  new Int16Array(bytes.buffer).set([-1, 1, 0, 0, 1, 0]);
  bytes.set([255, 0, 51], 4);
  bytes.set([0, 255, 102], 12);
  const position = attribute(device, bytes, 2, 'int16', 8);
  const color = { ...position, offset: 4, format: { type: 'uint8', size: 3, scaling: 'whole-range' } };
  const seen = [];
  const capture = ({ vertices: [{ position: window, varyings }] }) =>
    seen.push([...window.slice(0, 2), ...varyings.color.map((value) => Math.round(10 * value))]);
  draw(
    device,
    stateFor(device, surfaceOf(device, 2, 2), { capture }),
    'points',
    3,
    [position, color],
    Uint32Array.of(0, 1, 2 ** 32 - 1),
  );
  expect(seen).toEqual([
    [0, 2, 10, 0, 2, 10],
    [2, 1, 0, 10, 4, 10],
    [2, 1, 0, 10, 4, 10],
  ]);
});
