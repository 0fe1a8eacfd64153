// Draws with shaders on the device alone, into float attachments that keep what the shaders gave.
import { compileShader, linkProgram } from '../../../../dist/glsl/index.js';
import { Budget, ServerMemory } from '../../../../dist/server/base/budget.js';
import { SoftwareDevice } from '../../../../dist/server/renderer/software-device.js';
import { OPTIONS } from '../../../support/glsl/shader-case.ts';

const PLACED = 'layout(location = 0) in vec4 position;';

/** Runs a task, and counts its pauses. */
export function run(task): number {
  let pauses = 0;
  while (!task.next().done) pauses++;
  return pauses;
}

export class Rig {
  readonly device = new SoftwareDevice(new Budget(2 ** 28, new ServerMemory(2 ** 28)));
  readonly box;
  readonly color;
  readonly depth;
  readonly stencil;

  constructor(
    readonly width: number,
    readonly height: number,
    samples = 1,
  ) {
    this.box = { left: 0, bottom: 0, right: width, top: height };
    [this.color, this.depth, this.stencil] = ['rgba32f', 'depth24', 'stencil8'].map(
      (format) => this.device.createImage({ format, width, height, samples, isSampled: false }).surfaces[0],
    );
    this.clear(this.depth, 1);
  }

  clear(surface, ...values): void {
    run(this.device.clear(surface, [this.box], { values, writeMask: -1 }));
  }

  /** The vertex shader has `position`, and the fragment shader `color`. */
  link(vertex: string, fragment: string, options = {}) {
    const [first, second] = Object.entries({ vertex: PLACED + vertex, fragment: `out vec4 color;${fragment}` }).map(
      ([stage, source]) => {
        const { shader, log } = compileShader(
          `#version 300 es\nprecision highp float;precision highp int;${source}`,
          stage,
          { ...OPTIONS, webglVersion: 2 },
        );
        if (!shader) throw new Error(log);
        return shader;
      },
    );
    const { program, log } = linkProgram(first, second, { ...OPTIONS, ...options });
    if (!program) throw new Error(log);
    return this.device.createProgram(program.executable);
  }

  attribute(values: number[], size: number, divisor = 0) {
    const buffer = this.device.createBuffer(4 * values.length);
    buffer.write(0, new Uint8Array(Float32Array.from(values).buffer));
    return { buffer, offset: 0, stride: 4 * size, format: { type: 'float32', size, scaling: 'none' }, divisor };
  }

  /** Clip coordinates of a place in pixels. */
  clip(x: number, y: number, z = 0, w = 1): number[] {
    return [((2 * x) / this.width - 1) * w, ((2 * y) / this.height - 1) * w, z * w, w];
  }

  /** Returns how often it paused. */
  draw(program, topology, attributes, count, { raster = {}, output = {}, shader = {}, values = [], ...geometry } = {}) {
    const { device, box } = this;
    const state = {
      vertex: device.vertexShader(program, []),
      fragment: device.fragmentShader(program, []),
      raster: {
        ...{ viewport: box, depthRange: [0, 1], region: [box], clipPlanes: [], isFrontCounterClockwise: true },
        ...{ frontMode: 'fill', backMode: 'fill', pointSize: 1, lineWidth: 1, antialiased: [], ...raster },
      },
      output: {
        colors: [this.color],
        writeMask: 15,
        shader: { drawBuffers: [0], sampleMask: -1, ...shader },
        ...output,
      },
    };
    const uniforms = {
      values: new Int32Array(Float32Array.from(values).buffer),
      blocks: [],
      drawId: 0,
      depthRange: [0, 1],
    };
    const ranges = [{ topology, before: 0, count, isLast: true }];
    return (
      run(device.draw(state, { attributes, first: 0, ranges, runs: [{ end: count, uniforms }], ...geometry })) +
      run(device.finish())
    );
  }

  /** The stored words of a surface, row by row from the lowest. */
  words(surface, wordsEach = 1): Int32Array {
    const words = new Int32Array(this.width * this.height * wordsEach);
    for (let y = 0; y < this.height; y++) surface.readRow(0, y, this.width, words, y * this.width * wordsEach);
    return words;
  }

  /** Gives the colour of any pixel, as it is now. */
  colors(sample = 0): (x: number, y: number) => number[] {
    const floats = new Float32Array(this.words(this.color.samples[sample], 4).buffer);
    return (x, y) => [...floats.subarray(4 * (y * this.width + x), 4 * (y * this.width + x + 1))];
  }

  /** A value for every pixel. */
  everyPixel<T>(value: (x: number, y: number) => T): T[] {
    return Array.from({ length: this.width * this.height }, (_, i) =>
      value(i % this.width, Math.floor(i / this.width)),
    );
  }
}

const SUM = { equation: 'add', source: 'one', destination: 'one' };
export const ADDING = { blend: { color: SUM, alpha: SUM, constant: [0, 0, 0, 0] } };
export const PLAIN = 'void main() { gl_Position = position; }';
export const WHITE = 'void main() { color = vec4(1); }';
export const WHOLE_SCREEN = [-1, -1, 0, 1, 3, -1, 0, 1, -1, 3, 0, 1];
