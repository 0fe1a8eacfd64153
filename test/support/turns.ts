import { randomSource } from './random.ts';

/** Calls that show if any of them runs twice or not at all. Resolves to an answer that depends on all earlier turns. */
export function drawTurn(gl, turn: number) {
  const { int, reals } = randomSource(turn);
  gl.enable(gl.SCISSOR_TEST);
  gl.scissor(int(0, 50), int(0, 50), 20, 20);
  gl.accum(gl.ADD, 1 / 255);
  gl.disable(gl.SCISSOR_TEST);
  gl.enable(gl.COLOR_LOGIC_OP);
  gl.logicOp(gl.XOR);
  gl.rotatef(1, 0, 0, 1);
  gl.begin(gl.TRIANGLES);
  for (let i = 0; i < 9; i++) {
    gl.color3fv(reals(3));
    gl.vertex2fv(reals(2, -1, 1));
  }
  gl.end();
  return gl.readPixels(30, 30, 2, 2, gl.RGBA, gl.UNSIGNED_BYTE);
}
