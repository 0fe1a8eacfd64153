import type { Scene } from './scene.ts';

/** Compiles, links and uses a program in GLSL ES 3.00. */
export function useProgram(gl: WebGL2RenderingContext, vertex: string, fragment: string): WebGLProgram {
  const program = gl.createProgram();
  for (const [type, source] of [[gl.VERTEX_SHADER, vertex] as const, [gl.FRAGMENT_SHADER, fragment] as const]) {
    const shader = gl.createShader(type) as WebGLShader;
    gl.shaderSource(shader, `#version 300 es\nprecision highp float;\n${source}`);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(String(gl.getProgramInfoLog(program)));
  gl.useProgram(program);
  return program;
}

const WHOLE_CANVAS = `out vec2 place;
void main() {
  place = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
  gl_Position = vec4(place, 0.0, 1.0);
}`;

/** A scene that is one fragment shader, which reads `place` and `seconds` and writes `color`. */
export function shaderScene(canvas: HTMLCanvasElement, source: string): Scene & { gl: WebGL2RenderingContext } {
  const gl = canvas.getContext('webgl2', { antialias: false }) as WebGL2RenderingContext;
  const program = useProgram(gl, WHOLE_CANVAS, `in vec2 place; uniform float seconds; out vec4 color;\n${source}`);
  const time = gl.getUniformLocation(program, 'seconds');
  return {
    gl,
    frame(seconds: number): void {
      gl.uniform1f(time, seconds);
      gl.drawArrays(gl.TRIANGLES, 0, 3);
    },
  };
}
