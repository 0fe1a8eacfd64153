// Three lit gears, each uploaded once as a display list. Drag to turn them.

/** @type {import('telegl/client').ConnectOptions} */
export const options = { width: 960, height: 540, doubleBuffer: true };
export const isAnimated = true;

/** The distance between teeth, along a gear's pitch circle. */
const PITCH = 0.62;
const TOOTH_HEIGHT = 0.36;
const GEARS = [
  { teeth: 30, bore: 1.5, thickness: 0.7, color: [0.95, 0.45, 0.12, 1] },
  {
    teeth: 16,
    bore: 0.55,
    thickness: 1.2,
    color: [0.15, 0.65, 0.85, 1],
    side: 0.35,
  },
  {
    teeth: 20,
    bore: 0.9,
    thickness: 0.9,
    color: [0.75, 0.8, 0.85, 1],
    side: 3.3,
  },
];

/** @param {number} teeth */
const pitchRadius = (teeth) => (teeth * PITCH) / (2 * Math.PI);

/**
 * @param {import('telegl/client').Context} gl
 * @param {{ teeth: number, bore: number, thickness: number }} gear
 */
function buildGear(gl, { teeth, bore, thickness }) {
  // Four corners for each tooth: its root, its tip twice, and its root again.
  const outline = Array.from({ length: 4 * teeth + 1 }, (_, i) => {
    const angle =
      ((Math.floor(i / 4) + [-0.3, -0.13, 0.13, 0.3][i % 4]) * 2 * Math.PI) /
      teeth;
    const radius =
      pitchRadius(teeth) +
      (i % 4 === 1 || i % 4 === 2 ? 0.5 : -0.6) * TOOTH_HEIGHT;
    return {
      cos: Math.cos(angle),
      sin: Math.sin(angle),
      x: radius * Math.cos(angle),
      y: radius * Math.sin(angle),
    };
  });
  const z = thickness / 2;

  for (const face of [1, -1]) {
    gl.normal3f(0, 0, face);
    gl.begin(gl.TRIANGLE_STRIP);
    for (const { cos, sin, x, y } of face > 0
      ? outline
      : outline.toReversed()) {
      gl.vertex3f(bore * cos, bore * sin, face * z);
      gl.vertex3f(x, y, face * z);
    }
    gl.end();
  }

  gl.begin(gl.QUADS);
  for (let i = 1; i < outline.length; i++) {
    const [from, to] = [outline[i - 1], outline[i]];
    gl.normal3f(to.y - from.y, from.x - to.x, 0);
    gl.vertex3f(from.x, from.y, z);
    gl.vertex3f(from.x, from.y, -z);
    gl.vertex3f(to.x, to.y, -z);
    gl.vertex3f(to.x, to.y, z);
  }
  gl.end();

  gl.begin(gl.QUAD_STRIP);
  for (const { cos, sin } of outline) {
    gl.normal3f(-cos, -sin, 0);
    gl.vertex3f(bore * cos, bore * sin, -z);
    gl.vertex3f(bore * cos, bore * sin, z);
  }
  gl.end();
}

/** @param {import('telegl/client').Context} gl */
export default function setUp(gl) {
  for (const cap of [
    gl.DEPTH_TEST,
    gl.CULL_FACE,
    gl.LIGHTING,
    gl.LIGHT0,
    gl.NORMALIZE,
  ])
    gl.enable(cap);
  gl.clearColor(0.06, 0.08, 0.12, 1);
  gl.lightfv(gl.LIGHT0, gl.POSITION, [-0.3, 0.7, 1, 0]);
  gl.lightModelfv(gl.LIGHT_MODEL_AMBIENT, [0.25, 0.25, 0.3, 1]);
  gl.matrixMode(gl.PROJECTION);
  const halfWidth = (3 * gl.width) / gl.height;
  gl.frustum(-halfWidth, halfWidth, -3, 3, 14, 30);
  gl.matrixMode(gl.MODELVIEW);
  for (const [i, gear] of GEARS.entries()) {
    gl.newList(i + 1, gl.COMPILE);
    gl.materialfv(gl.FRONT, gl.AMBIENT_AND_DIFFUSE, gear.color);
    buildGear(gl, gear);
    gl.endList();
  }

  const view = { tilt: -22, turn: 24 };
  // Any number of viewers may drag at once.
  const drags = new Map();
  gl.on('input', ({ type, viewer, pointerId, x, y }) => {
    const pointer = `${viewer} ${pointerId}`;
    const last = drags.get(pointer);
    if (type === 'pointermove' && last) {
      view.turn += (x - last.x) / 3;
      view.tilt -= (y - last.y) / 3;
    }
    if (type === 'pointerup' || type === 'pointercancel') drags.delete(pointer);
    else if (type === 'pointerdown' || last) drags.set(pointer, { x, y });
  });

  /** @param {{ seconds: number }} frame */
  return ({ seconds }) => {
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.loadIdentity();
    gl.translatef(0.4, 0, -22);
    gl.rotatef(view.tilt, 1, 0, 0);
    gl.rotatef(view.turn, 0, 1, 0);
    const [driver] = GEARS;
    const drive = 0.5 * seconds;
    for (const [i, { teeth, side }] of GEARS.entries()) {
      gl.pushMatrix();
      let angle = drive;
      if (side !== undefined) {
        const distance = pitchRadius(driver.teeth) + pitchRadius(teeth);
        gl.translatef(distance * Math.cos(side), distance * Math.sin(side), 0);
        // Where the driver has a tooth, this gear has a gap.
        angle =
          side + Math.PI + ((side - drive) * driver.teeth + Math.PI) / teeth;
      }
      gl.rotatef((angle * 180) / Math.PI, 0, 0, 1);
      gl.callList(i + 1);
      gl.popMatrix();
    }
    gl.swapBuffers();
  };
}
