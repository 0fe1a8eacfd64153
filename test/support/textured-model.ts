import * as THREE from 'three';
import { pngOf } from './node-canvas.ts';

const padded = (bytes: Buffer, fill: number) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3, fill)]);
const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);

/** A binary glTF file of an unlit square from -1 to 1, with the picture of `QUARTERS` embedded as its texture. */
export async function texturedModel(): Promise<Buffer> {
  const positions = Float32Array.of(-1, 1, 0, -1, -1, 0, 1, 1, 0, 1, -1, 0);
  const coordinates = Float32Array.of(0, 0, 0, 1, 1, 0, 1, 1);
  const parts = [Buffer.from(positions.buffer), Buffer.from(coordinates.buffer), await pngOf()];
  const binary = padded(Buffer.concat(parts), 0);
  const [FLOAT, NEAREST, TRIANGLE_STRIP] = [5126, 9728, 5];
  const gltf = {
    asset: { version: '2.0' },
    extensionsUsed: ['KHR_materials_unlit'],
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0, TEXCOORD_0: 1 }, material: 0, mode: TRIANGLE_STRIP }] }],
    materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } }, extensions: { KHR_materials_unlit: {} } }],
    textures: [{ source: 0, sampler: 0 }],
    samplers: [{ magFilter: NEAREST, minFilter: NEAREST }],
    images: [{ bufferView: 2, mimeType: 'image/png' }],
    accessors: [
      { bufferView: 0, componentType: FLOAT, count: 4, type: 'VEC3', min: [-1, -1, 0], max: [1, 1, 0] },
      { bufferView: 1, componentType: FLOAT, count: 4, type: 'VEC2' },
    ],
    bufferViews: parts.map(({ length }, i) => ({
      buffer: 0,
      byteOffset: Buffer.concat(parts.slice(0, i)).length,
      byteLength: length,
    })),
    buffers: [{ byteLength: binary.length }],
  };
  const json = padded(Buffer.from(JSON.stringify(gltf)), 0x20);
  const chunks = Buffer.concat([
    words(json.length),
    Buffer.from('JSON'),
    json,
    words(binary.length),
    Buffer.from('BIN\0'),
    binary,
  ]);
  return Buffer.concat([Buffer.from('glTF'), words(2, 12 + chunks.length), chunks]);
}

/** Renders the square from -1 to 1 into two by two pixels, with three.js making the canvas. */
export function renderSquare(object) {
  const renderer = new THREE.WebGLRenderer();
  renderer.setSize(2, 2);
  renderer.render(new THREE.Scene().add(object), new THREE.OrthographicCamera(-1, 1, 1, -1, -1, 1));
  return renderer.domElement;
}
