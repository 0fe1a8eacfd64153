import { useProgram } from './program.ts';
import { randomNumbers, type SetUp } from './scene.ts';

const [COUNT, SIDE] = [5000, 32];
const VERTEX = `layout(location = 0) in vec3 sprite;
out vec2 corner;
out vec3 tint;
void main() {
  corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
  tint = fract(float(gl_InstanceID) * vec3(0.31, 0.57, 0.83));
  vec2 offset = mat2(cos(sprite.z), sin(sprite.z), -sin(sprite.z), cos(sprite.z)) * (corner - 0.5);
  gl_Position = vec4(sprite.xy + offset * vec2(0.05, 0.089), 0.0, 1.0);
}`;
const FRAGMENT = `in vec2 corner; in vec3 tint; uniform sampler2D image; out vec4 color;
void main() { color = texture(image, corner) * vec4(tint, 1.0); }`;

const glow = (texel: number): number =>
  Math.max(0, 255 - 16 * Math.hypot((texel % SIDE) - SIDE / 2, Math.floor(texel / SIDE) - SIDE / 2));

export default ((canvas) => {
  const gl = canvas.getContext('webgl2', { antialias: false }) as WebGL2RenderingContext;
  useProgram(gl, VERTEX, FRAGMENT);
  const texels = Uint8Array.from({ length: 4 * SIDE * SIDE }, (_, at) => glow(at >> 2));
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, SIDE, SIDE, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.enableVertexAttribArray(0);
  gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
  gl.vertexAttribDivisor(0, 1);
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
  gl.clearColor(0.05, 0.05, 0.1, 1);
  const random = randomNumbers();
  const sprites = Float32Array.from({ length: 3 * COUNT }, () => 2 * random() - 1);
  return {
    gl,
    frame(seconds: number): void {
      for (let i = 0; i < COUNT; i++) sprites[3 * i + 2] = seconds + i;
      gl.bufferData(gl.ARRAY_BUFFER, sprites, gl.STREAM_DRAW);
      gl.clear(gl.COLOR_BUFFER_BIT);
      gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, COUNT);
    },
  };
}) satisfies SetUp;
