import type { Draw, WebGLExample } from '../example.ts';

/** Three vertices make a triangle that covers the canvas. */
const COVER = `#version 300 es
void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0, 0, 1); }`;

const errorsIn = (log: string | null): string[] =>
  (log?.match(/^ERROR: .*/gm) ?? []).map((line) =>
    line.replace(/^ERROR: (\d+:(\d+): )?/, (_, place, number) => (place ? `Line ${number}: ` : '')),
  );

/** An example that runs one fragment shader over the whole canvas. */
export class ShaderExample implements WebGLExample {
  readonly api = 'webgl';
  readonly isAnimated = true;
  #gl: WebGL2RenderingContext | undefined;
  #program: WebGLProgram | undefined;

  constructor(
    private source: string,
    private readonly onCompiled: (errors: string[]) => void,
  ) {}

  default(canvas: OffscreenCanvas): Draw {
    const gl = canvas.getContext('webgl2', { alpha: false, antialias: false, depth: false }) as WebGL2RenderingContext;
    this.#gl = gl;
    this.replace(this.source);
    return ({ seconds }) => {
      const program = this.#program;
      if (!program) return gl.clear(gl.COLOR_BUFFER_BIT);
      gl.uniform1f(gl.getUniformLocation(program, 'seconds'), seconds);
      gl.uniform2f(gl.getUniformLocation(program, 'resolution'), canvas.width, canvas.height);
      gl.drawArrays(gl.TRIANGLES, 0, 3);
    };
  }

  /** If the source has an error, the last shader that had none goes on running. */
  replace(source: string): void {
    const gl = this.#gl;
    this.source = source;
    if (!gl) return;
    const program = gl.createProgram();
    const logs = [COVER, source].map((text, i) => {
      const shader = gl.createShader(i === 0 ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER) as WebGLShader;
      gl.shaderSource(shader, text);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      gl.deleteShader(shader);
      return gl.getShaderInfoLog(shader);
    });
    gl.linkProgram(program);
    const errors = errorsIn(logs[1]);
    this.onCompiled(errors.length > 0 ? errors : errorsIn(gl.getProgramInfoLog(program)));
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) return gl.deleteProgram(program);
    gl.useProgram(program);
    gl.deleteProgram(this.#program ?? null);
    this.#program = program;
  }
}
