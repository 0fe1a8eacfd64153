// Four clients in one session: one behind, and three in windows.
// Each has a GL context of its own. Drag a window to move and raise it.

export const options = { width: 960, height: 540, doubleBuffer: true };
export const isAnimated = true;

const WINDOWS = [
  {
    rect: { x: 60, y: 170, width: 360, height: 300 },
    sides: 3,
    color: [1, 0.54, 0.24],
  },
  {
    rect: { x: 330, y: 50, width: 320, height: 300 },
    sides: 4,
    color: [0.24, 0.72, 0.95],
  },
  {
    rect: { x: 590, y: 200, width: 310, height: 290 },
    sides: 6,
    color: [0.32, 0.84, 0.54],
  },
];

/**
 * @param {import('telegl/client').Context} gl
 * @param {import('telegl/client').Rect} rect
 * @param {() => void} draw
 */
function makeDraggable(gl, rect, draw) {
  let grip;
  let isMoving = false;
  gl.on('input', async ({ type, x, y, buttons }) => {
    if (!type.startsWith('pointer')) return;
    if (type === 'pointerdown') grip ??= { x, y };
    else if (type !== 'pointermove' && !buttons) grip = undefined;
    // Input counts from the window's corner, so what comes during a move is out of date.
    if (!grip || isMoving) return;
    isMoving = true;
    rect.x = Math.max(0, Math.min(rect.x + x - grip.x, gl.width - rect.width));
    rect.y = Math.max(
      0,
      Math.min(rect.y + y - grip.y, gl.height - rect.height),
    );
    gl.setWindow(rect);
    draw();
    await gl.finish();
    isMoving = false;
  });
}

/**
 * @param {import('telegl/client').Context} desktop
 * @param {(window: import('telegl/client').Rect) => Promise<import('telegl/client').Context>} join
 */
export default async function setUp(desktop, join) {
  function drawDesktop() {
    desktop.clearColor(0.06, 0.08, 0.12, 1);
    desktop.clear(desktop.COLOR_BUFFER_BIT);
    desktop.swapBuffers();
  }
  desktop.on('expose', drawDesktop);
  drawDesktop();

  let now = 0;
  const painters = [];
  for (const { rect, sides, color } of WINDOWS) {
    const gl = await join(rect);
    const draw = () => {
      gl.clearColor(color[0] / 4, color[1] / 4, color[2] / 4, 1);
      gl.clear(gl.COLOR_BUFFER_BIT);
      gl.loadIdentity();
      gl.scalef(rect.height / rect.width, 1, 1);
      gl.rotatef((120 * now) / sides, 0, 0, 1);
      gl.color3fv(color);
      gl.begin(gl.POLYGON);
      for (let i = 0; i < sides; i++)
        gl.vertex2f(
          0.8 * Math.cos((2 * Math.PI * i) / sides),
          0.8 * Math.sin((2 * Math.PI * i) / sides),
        );
      gl.end();
      gl.swapBuffers();
    };
    makeDraggable(gl, rect, draw);
    painters.push(draw);
  }

  return ({ seconds }) => {
    now = seconds;
    for (const draw of painters) draw();
  };
}
