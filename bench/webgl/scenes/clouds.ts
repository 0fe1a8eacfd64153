import { shaderScene } from './program.ts';
import type { SetUp } from './scene.ts';

const SOURCE = `
float hash(ivec2 cell) {
  uint bits = uint(cell.x) * 747796405u + uint(cell.y) * 2891336453u;
  bits = (bits ^ (bits >> 15)) * 277803737u;
  return float(bits >> 8) / 16777216.0;
}
float noise(vec2 at) {
  ivec2 cell = ivec2(floor(at));
  vec2 blend = smoothstep(0.0, 1.0, fract(at));
  return mix(
    mix(hash(cell), hash(cell + ivec2(1, 0)), blend.x),
    mix(hash(cell + ivec2(0, 1)), hash(cell + ivec2(1, 1)), blend.x),
    blend.y);
}
float octaves(vec2 at) {
  float sum = 0.0;
  for (int i = 0; i < 5; i++) {
    sum += noise(at) * exp2(-1.0 - float(i));
    at = mat2(1.6, 1.2, -1.2, 1.6) * at;
  }
  return sum;
}
void main() {
  vec2 at = place * vec2(3.5, 2.0) + 0.2 * seconds;
  float cover = octaves(at + 2.0 * sin(6.0 * octaves(at)));
  color = vec4(pow(mix(vec3(0.1, 0.25, 0.7), vec3(1.0), smoothstep(0.4, 0.8, cover)), vec3(0.4545)), 1.0);
}`;

export default ((canvas) => shaderScene(canvas, SOURCE)) satisfies SetUp;
