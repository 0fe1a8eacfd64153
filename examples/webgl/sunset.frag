#version 300 es
// The server compiles this as you type, and runs it for every pixel.
precision highp float;

uniform float seconds;
uniform vec2 resolution;
out vec4 color;

const vec3 SUN = normalize(vec3(0.25, 0.1, -1.0));
const vec3 HORIZON = vec3(1.0, 0.45, 0.2);
const vec3 ZENITH = vec3(0.03, 0.08, 0.35);

vec3 sky(vec3 ray) {
  float height = sqrt(max(ray.y, 0.0));
  vec3 air = mix(HORIZON, ZENITH, 1.5 * height);
  float nearness = max(dot(ray, SUN), 0.0);
  float disc = smoothstep(0.9985, 0.9988, nearness);
  float glare = 0.5 * pow(nearness, 40.0) + 3.0 * disc;
  return max(air, 0.0) + vec3(1.0, 0.6, 0.25) * glare;
}

// The slope of some waves, each shorter than the last.
vec2 slope(vec2 place) {
  vec2 sum = vec2(0);
  vec2 wave = vec2(0.3, 1.1);
  for (int i = 0; i < 6; i++) {
    float phase = seconds * sqrt(length(wave));
    sum += normalize(wave) * cos(dot(wave, place + 0.3 * sum) + phase);
    wave = mat2(0.9, 1.3, -1.3, 0.9) * wave;
  }
  return 0.035 * sum;
}

void main() {
  vec2 screen = (gl_FragCoord.xy - 0.5 * resolution) / resolution.y;
  vec3 ray = normalize(vec3(screen.x, screen.y - 0.05, -1.2));
  vec3 light = sky(ray);
  if (ray.y < 0.0) {
    float range = 2.0 / -ray.y;
    vec2 tilt = slope(ray.xz * range) / (1.0 + 0.02 * range);
    vec3 normal = normalize(vec3(tilt.x, 1.0, tilt.y));
    float mirror = pow(1.0 + min(dot(ray, normal), 0.0), 4.0);
    light = mix(vec3(0.0, 0.03, 0.07), sky(reflect(ray, normal)), mirror);
  }
  color = vec4(sqrt(light), 1);
}
