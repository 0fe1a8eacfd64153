/** Opens contexts on a server whose coordinates are pixels. */
export const flatContexts =
  (server) =>
  async (config = {}) => {
    const gl = await server.context({ width: 80, height: 80, ...config });
    const { width, height } = config.window ?? gl;
    gl.ortho(0, width, 0, height, -1, 1);
    return gl;
  };

export function draw(gl, mode, ...vertices) {
  gl.begin(gl[mode]);
  for (const vertex of vertices) gl.vertex2fv(vertex);
  gl.end();
}
