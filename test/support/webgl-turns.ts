/**
 * Sets up a scene in which each turn builds on all that came before: the textures, a buffer, a uniform and the depths. A turn
 * gives some of its pixels. The function uses nothing from outside, so a page can run it too.
 */
export function webglTurns(gl) {
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, 'in vec3 corner; void main() { gl_Position = vec4(corner, 1); }'],
    [
      gl.FRAGMENT_SHADER,
      `uniform sampler2D last; uniform vec4 added; out vec4 color;
      void main() { color = fract(texture(last, gl_FragCoord.yx / 29.) + added); }`,
    ],
  ]) {
    const shader = gl.createShader(type);
    gl.shaderSource(shader, `#version 300 es\nprecision highp float;${source}`);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  gl.useProgram(program);
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, 12 * 12, gl.DYNAMIC_DRAW);
  gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
  gl.enableVertexAttribArray(0);
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8, 32, 32);
  gl.enable(gl.DEPTH_TEST);
  return (turn) => {
    const corner = Float32Array.of(Math.sin(turn * 2.1), Math.cos(turn * 1.3), Math.sin(turn) / 50 - turn / 6000);
    gl.bufferSubData(gl.ARRAY_BUFFER, 12 * (turn % 12), corner);
    if (turn % 7 === 0) gl.uniform4f(gl.getUniformLocation(program, 'added'), (turn % 11) / 13, 0.21, 0.07, 0.33);
    gl.drawArrays(gl.TRIANGLES, 0, 12);
    gl.copyTexSubImage2D(gl.TEXTURE_2D, 0, 0, 0, 0, 0, 32, 32);
    const pixels = new Uint8Array(4 * 32 * 32);
    gl.readPixels(0, 0, 32, 32, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return gl.isContextLost() ? 'lost' : pixels.reduce((sum, byte) => (Math.imul(sum, 31) + byte) | 0, 0);
  };
}
