// How the time of a WebGL frame and the server's memory grow with ten times the work.
import { type Canvas, createCanvas } from '../../server/embedded/webgl.ts';
import { type Benchmark, figure, median, repeat, residentMegabytes, withServer } from '../harness.ts';
import { startTiming } from './frames.ts';
import { shaderScene, useProgram } from './scenes/program.ts';
import { randomNumbers, type Scene } from './scenes/scene.ts';

interface Dimension {
  readonly unit: string;
  readonly amount: number;
  side(amount: number): number;
  scene(canvas: Canvas, amount: number): Scene;
}

const VERTEX = `layout(location = 0) in vec2 corner; uniform vec2 shift;
void main() { gl_Position = vec4(corner + shift, 0.0, 1.0); }`;
const FRAGMENT = 'out vec4 color; void main() { color = vec4(fract(gl_FragCoord.xyz / 64.0), 1.0); }';

/** Small triangles, in as many draws as asked, each with a uniform of its own. */
function triangles(canvas: Canvas, count: number, draws: number): Scene {
  const gl = canvas.getContext('webgl2') as WebGL2RenderingContext;
  const shift = gl.getUniformLocation(useProgram(gl, VERTEX, FRAGMENT), 'shift');
  const random = randomNumbers();
  const corners = new Float32Array(6 * count);
  for (let at = 0; at < corners.length; at += 6) {
    const [x, y] = [2 * random() - 1, 2 * random() - 1];
    corners.set([x, y, x + 0.01, y, x, y + 0.01], at);
  }
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, corners, gl.STATIC_DRAW);
  gl.enableVertexAttribArray(0);
  gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 0);
  const verticesInDraw = (3 * count) / draws;
  return {
    gl,
    frame(): void {
      gl.clear(gl.COLOR_BUFFER_BIT);
      for (let draw = 0; draw < draws; draw++) {
        gl.uniform2f(shift, draw / draws / 100, 0);
        gl.drawArrays(gl.TRIANGLES, draw * verticesInDraw, verticesInDraw);
      }
    },
  };
}

function shaderOfLength(canvas: Canvas, lines: number): Scene {
  const line = (i: number): string => `color = fract(color.yzwx * ${(1 + i / 7).toFixed(4)} + color * seconds);`;
  const body = Array.from({ length: lines }, (_, i) => line(i)).join('\n');
  return shaderScene(canvas, `void main() { color = place.xyxy;\n${body}\n}`);
}

const DIMENSIONS: Dimension[] = [
  { unit: 'draws', amount: 2000, side: () => 512, scene: (canvas, draws) => triangles(canvas, draws, draws) },
  { unit: 'triangles', amount: 100_000, side: () => 512, scene: (canvas, count) => triangles(canvas, count, 1) },
  {
    unit: 'pixels',
    amount: 1_000_000,
    side: (pixels) => Math.round(Math.sqrt(pixels)),
    scene: (canvas) => shaderOfLength(canvas, 4),
  },
  { unit: 'lines of shader', amount: 200, side: () => 256, scene: shaderOfLength },
];

async function measure({ side, scene }: Dimension, amount: number): Promise<string> {
  return withServer([], async ({ url }) => {
    const idle = await residentMegabytes(url);
    const canvas = createCanvas(side(amount), side(amount), { url });
    const { firstFrame, rate } = startTiming(() => scene(canvas, amount), canvas);
    const frame = 1000 / median(await repeat(5, async () => rate(0.2)));
    const grown = (await residentMegabytes(url)) - idle;
    await canvas.close();
    return `${figure(frame, 'ms')} a frame, ${figure(firstFrame, 'ms')} for the first, ${figure(grown, 'MB')}`;
  });
}

export const webglScaling: Benchmark = async (report) => {
  for (const dimension of DIMENSIONS) {
    for (const amount of [dimension.amount, 10 * dimension.amount])
      report(`${amount.toLocaleString('en')} ${dimension.unit}`, await measure(dimension, amount));
  }
};
