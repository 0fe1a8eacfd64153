import { shaderScene } from './program.ts';
import type { SetUp } from './scene.ts';

const SIDE = 64;
const SOURCE = `
uniform highp sampler3D density;
void main() {
  mat2 turn = mat2(cos(seconds), sin(seconds), -sin(seconds), cos(seconds));
  vec3 at = vec3(place * vec2(1.78, 1.0), -1.0), stride = vec3(0.0, 0.0, 1.0 / 16.0);
  color = vec4(0.0);
  if (length(at.xy) < 1.0) {
    at.xz *= turn;
    stride.xz *= turn;
    for (int i = 0; i < 32 && color.a < 0.95; i++, at += stride) {
      float value = textureLod(density, 0.5 + 0.5 * at, 0.0).r;
      color += (1.0 - color.a) * 0.3 * value * vec4(value, 0.6, 1.0 - value, 1.0);
    }
  }
  color.a = 1.0;
}`;

function densityAt(index: number): number {
  const [x, y, z] = [1, SIDE, SIDE * SIDE].map((step) => (Math.floor(index / step) % SIDE) / (SIDE / 2) - 1);
  return Math.hypot(x, y, z) < 0.95 ? 255 * Math.max(0, Math.sin(7 * x) * Math.cos(5 * y) * Math.sin(6 * z)) : 0;
}

export default ((canvas) => {
  const scene = shaderScene(canvas, SOURCE);
  const { gl } = scene;
  const texels = Uint8Array.from({ length: SIDE ** 3 }, (_, index) => densityAt(index));
  gl.bindTexture(gl.TEXTURE_3D, gl.createTexture());
  gl.texParameteri(gl.TEXTURE_3D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  gl.texImage3D(gl.TEXTURE_3D, 0, gl.R8, SIDE, SIDE, SIDE, 0, gl.RED, gl.UNSIGNED_BYTE, texels);
  return scene;
}) satisfies SetUp;
