// WebGL 2 with no library. The vertex shader places 60,000 stars.
export const api = 'webgl';
export const isAnimated = true;
export const controls = {
  galaxy: {
    arms: { value: 3, min: 1, max: 8, step: 1 },
    tilt: { value: 1, min: 0, max: 1.57, step: 0.01 },
  },
};

const STARS = 60000;

const VERTEX = `#version 300 es
uniform float seconds, arms, tilt, aspect;
in vec4 random;
out vec3 color;

void main() {
  float radius = random.x * random.x;
  float arm = floor(random.y * arms) / arms;
  float scatter = pow(abs(random.z * 2.0 - 1.0), 2.0) * sign(random.z - 0.5);
  float angle = 6.283 * (arm + scatter / arms) + 5.0 * random.x - 0.2 * seconds;
  vec2 place = radius * vec2(cos(angle), sin(angle));
  float height = (random.w - 0.5) * 0.12 * (1.0 - radius);
  float up = place.y * cos(tilt) + height * sin(tilt);
  gl_Position = vec4(1.6 * place.x / aspect, 1.6 * up, 0, 1);
  gl_PointSize = 2.0 + 2.0 * random.w;
  color = mix(vec3(0.3, 0.14, 0.05), vec3(0.14, 0.26, 0.7), random.x);
}`;

const FRAGMENT = `#version 300 es
precision mediump float;
in vec3 color;
out vec4 pixel;

void main() {
  float glow = 1.0 - 2.0 * distance(gl_PointCoord, vec2(0.5));
  pixel = vec4(color * max(glow, 0.0), 1);
}`;

export default function setUp(canvas) {
  const gl = canvas.getContext('webgl2', { alpha: false, antialias: false });
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, VERTEX],
    [gl.FRAGMENT_SHADER, FRAGMENT],
  ]) {
    const shader = gl.createShader(type);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS))
      throw new Error(gl.getShaderInfoLog(shader));
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  gl.useProgram(program);

  const randoms = Float32Array.from({ length: 4 * STARS }, Math.random);
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, randoms, gl.STATIC_DRAW);
  gl.vertexAttribPointer(0, 4, gl.FLOAT, false, 0, 0);
  gl.enableVertexAttribArray(0);
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.ONE, gl.ONE);

  return function draw({ seconds, controls }) {
    const aspect = canvas.width / canvas.height;
    const uniforms = { seconds, aspect, ...controls.galaxy };
    for (const [name, value] of Object.entries(uniforms))
      gl.uniform1f(gl.getUniformLocation(program, name), value);
    gl.clear(gl.COLOR_BUFFER_BIT);
    gl.drawArrays(gl.POINTS, 0, STARS);
  };
}
