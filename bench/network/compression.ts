// Whether compressing a page's batches pays: what it saves, and how fast a link must be for it to cost time.
import { readFile } from 'node:fs/promises';
import sharp from 'sharp';
import { ShaderChunk, SphereGeometry } from 'three';
import { compressCalls } from '../../client/webgl/page/compression.ts';
import { bytesOf } from '../../protocol/gl/elements.ts';
import { type Benchmark, figure, median, millisecondsOf, repeat } from '../harness.ts';

async function samples(): Promise<Record<string, Uint8Array[]>> {
  const { attributes, index } = new SphereGeometry(1, 256, 128);
  const picture = new URL('../../../docs/images/three.png', import.meta.url);
  const randomFloats = (length: number): Uint8Array => bytesOf(Float32Array.from({ length }, Math.random));
  return {
    "three.js's shaders": [new TextEncoder().encode(Object.values(ShaderChunk).join('\n'))],
    'a mesh': [...Object.values(attributes), index].map((each) => bytesOf(each?.array as Float32Array)),
    'a rendered picture as a texture': [
      await sharp(await readFile(picture))
        .ensureAlpha()
        .raw()
        .toBuffer(),
    ],
    'the positions of 100,000 particles': [randomFloats(3e5)],
  };
}

export const compression: Benchmark = async (report) => {
  for (const [name, calls] of Object.entries(await samples())) {
    const lengthOf = (values: unknown[]): number =>
      values.reduce<number>((sum, value) => sum + ((value as Uint8Array).byteLength ?? 0), 0);
    const plain = lengthOf(calls);
    const saved = plain - lengthOf(compressCalls(calls, plain) ?? calls);
    const time = median(await repeat(7, () => millisecondsOf(async () => compressCalls(calls, plain))));
    const verdict = saved > 0 ? `pays below ${figure(saved / time / 125, 'Mbit/s')}` : 'is sent as it is';
    report(
      `${name}, ${figure(plain / 1000, 'kB')}`,
      `${figure((100 * saved) / plain, '%')} saved in ${figure(time, 'ms')}; ${verdict}`,
    );
  }
};
