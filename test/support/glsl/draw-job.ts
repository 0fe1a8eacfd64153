import type { Job } from './shader-case.ts';

/**
 * Draws a job with a context of its version, and gives the 16 scalars of each pixel's results. It uses nothing outside
 * itself, so that a page can run its text.
 */
export function drawJob(gl: WebGL2RenderingContext, job: Job): number[][] {
  const { width, height, stage } = job;
  const isNew = job.version === 300;
  const cleanups: (() => void)[] = [];
  const create = (kind: string, ...args: number[]) => {
    const object = gl[`create${kind}`](...args);
    cleanups.push(() => gl[`delete${kind}`](object));
    return object;
  };
  const fillBuffer = (target: number, data: ArrayBufferView) => {
    const buffer = create('Buffer');
    gl.bindBuffer(target, buffer);
    gl.bufferData(target, data, gl.STATIC_DRAW);
    return buffer;
  };

  function link(): WebGLProgram {
    const program = create('Program');
    for (const [name, source] of Object.entries(job.sources)) {
      const shader = create('Shader', name === 'vertex' ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(gl.getShaderInfoLog(shader));
      gl.attachShader(program, shader);
    }
    gl.bindAttribLocation(program, 0, 'corner');
    gl.bindAttribLocation(program, 1, 'cell');
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
    return program;
  }

  function shapeOf(type: number) {
    const shapes = [
      '',
      '_VEC2',
      '_VEC3',
      '_VEC4',
      ...'2 3 4 2x3 2x4 3x2 3x4 4x2 4x3'.split(' ').map((size) => `_MAT${size}`),
    ];
    const names = ['FLOAT', 'INT', 'UNSIGNED_INT', 'BOOL'].flatMap((scalar) => shapes.map((shape) => scalar + shape));
    const name = names.find((each) => gl[each] === type);
    const letter = { F: 'f', U: 'ui' }[name[0]] ?? 'i';
    const rows = Number(name.match(/\d$/)?.[0] ?? 1);
    const matrix = name.split('_MAT')[1];
    return { letter, rows, matrix };
  }

  function setUniforms(program: WebGLProgram): void {
    const blocks = Array.from(
      { length: isNew ? gl.getProgramParameter(program, gl.ACTIVE_UNIFORM_BLOCKS) : 0 },
      (_, i) =>
        new DataView(new ArrayBuffer(gl.getActiveUniformBlockParameter(program, i, gl.UNIFORM_BLOCK_DATA_SIZE))),
    );
    for (let index = 0; index < gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS); index++) {
      const { name, size, type } = gl.getActiveUniform(program, index);
      const { letter, rows, matrix } = shapeOf(type);
      const key = name[0].toLowerCase() + name.slice(1);
      const elements = Array.from({ length: size }, (_, i) => job.uniforms[key.replace(/\[0]$/, `[${i}]`)]);
      const query = (what: string) => gl.getActiveUniforms(program, [index], gl[`UNIFORM_${what}`])[0];
      const block = isNew ? blocks[query('BLOCK_INDEX')] : undefined;
      if (!block) {
        const location = gl.getUniformLocation(program, name);
        if (matrix) gl[`uniformMatrix${matrix}fv`](location, false, elements.flat());
        else gl[`uniform${rows}${letter}v`](location, elements.flat());
        continue;
      }
      const [offset, arrayStride, matrixStride] = ['OFFSET', 'ARRAY_STRIDE', 'MATRIX_STRIDE'].map(query);
      const [columnStride, rowStride] = matrix && query('IS_ROW_MAJOR') ? [4, matrixStride] : [matrixStride, 4];
      for (const [element, values] of elements.entries()) {
        for (const [i, value] of values.entries()) {
          const at = offset + element * arrayStride + Math.floor(i / rows) * columnStride + (i % rows) * rowStride;
          block[letter === 'f' ? 'setFloat32' : 'setInt32'](at, value, true);
        }
      }
    }
    for (const [i, block] of blocks.entries()) {
      gl.uniformBlockBinding(program, i, i);
      gl.bindBufferBase(gl.UNIFORM_BUFFER, i, fillBuffer(gl.UNIFORM_BUFFER, block));
    }
  }

  function attachTargets() {
    const float = { internal: isNew ? gl.RGBA32F : gl.RGBA, format: gl.RGBA, type: gl.FLOAT, Data: Float32Array };
    const signed = { internal: gl.RGBA32I, format: gl.RGBA_INTEGER, type: gl.INT, Data: Int32Array };
    const unsigned = { internal: gl.RGBA32UI, format: gl.RGBA_INTEGER, type: gl.UNSIGNED_INT, Data: Uint32Array };
    gl.bindFramebuffer(gl.FRAMEBUFFER, create('Framebuffer'));
    const targets = [float, float, isNew ? signed : float, isNew ? unsigned : float].map((kind, i) => {
      const [texture, data] = [create('Texture'), new kind.Data(width * height * 4).fill(job.background)];
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.texImage2D(gl.TEXTURE_2D, 0, kind.internal, width, height, 0, kind.format, kind.type, data);
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0 + i, gl.TEXTURE_2D, texture, 0);
      return { ...kind, texture, data };
    });
    const buffers = targets.map((_, i) => gl.COLOR_ATTACHMENT0 + i);
    if (isNew) gl.drawBuffers(buffers);
    else gl.getExtension('WEBGL_draw_buffers').drawBuffersWEBGL(buffers);
    return targets;
  }

  function draw(): void {
    const cells = Array.from({ length: width * height }, (_, i) => [(i % width) + 0.5, Math.floor(i / width) + 0.5]);
    const points = cells.flatMap(([x, y]) => [(2 * x) / width - 1, (2 * y) / height - 1, x, y]);
    const triangle = [-1, -1, 0, 0, 3, -1, 0, 0, -1, 3, 0, 0];
    const vertices = new Float32Array(stage === 'vertex' ? points : triangle);
    fillBuffer(gl.ARRAY_BUFFER, vertices);
    for (const location of [0, 1]) {
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, 2, gl.FLOAT, false, 16, 8 * location);
    }
    gl.viewport(0, 0, width, height);
    gl.drawArrays(stage === 'vertex' ? gl.POINTS : gl.TRIANGLES, 0, vertices.length / 4);
  }

  try {
    const extensions = ['OES_texture_float', 'WEBGL_color_buffer_float', 'WEBGL_draw_buffers'];
    for (const name of isNew ? ['EXT_color_buffer_float'] : extensions) gl.getExtension(name);
    const program = link();
    gl.useProgram(program);
    setUniforms(program);
    const targets = attachTargets();
    draw();
    // WebGL 1 reads only the first attachment.
    gl.bindFramebuffer(gl.FRAMEBUFFER, create('Framebuffer'));
    for (const { texture, format, type, data } of targets) {
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
      gl.readPixels(0, 0, width, height, format, type, data);
    }
    const error = gl.getError();
    if (error) throw new Error(`GL error 0x${error.toString(16)}`);
    return Array.from({ length: width * height }, (_, i) =>
      targets.flatMap(({ data }) => [...data.subarray(4 * i, 4 * i + 4)]),
    );
  } finally {
    for (const cleanup of cleanups) cleanup();
  }
}
