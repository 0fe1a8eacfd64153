// Seeded scenes that mix OpenGL 1.1's features. A scene is a list of steps, each a list of calls that stands by itself, so
// that any step can be left out. Constants are names, as in scene files.
import { GL } from '../../protocol/gl/constants.ts';
import { randomSource } from './random.ts';

const EYE_DISTANCE = 2.2;
export const SIZE = { width: 80, height: 72 };

const FUNCS = ['NEVER', 'LESS', 'EQUAL', 'LEQUAL', 'GREATER', 'NOTEQUAL', 'GEQUAL', 'ALWAYS', 'ALWAYS'];
const FACES = ['FRONT', 'BACK', 'FRONT_AND_BACK'];
const ALPHAS = ['ZERO', 'ONE', 'SRC_ALPHA', 'ONE_MINUS_SRC_ALPHA', 'DST_ALPHA', 'ONE_MINUS_DST_ALPHA'];
const COMPONENTS = {
  RGBA: 4,
  BGRA: 4,
  RGB: 3,
  BGR: 3,
  LUMINANCE_ALPHA: 2,
  LUMINANCE: 1,
  ALPHA: 1,
  RED: 1,
  GREEN: 1,
  BLUE: 1,
};
const INTERNAL_FORMATS = ['RGBA', 'RGB', 'ALPHA', 'LUMINANCE', 'LUMINANCE_ALPHA', 'INTENSITY'];
const QUERIED = [
  'CURRENT_COLOR',
  'CURRENT_NORMAL',
  'CURRENT_TEXTURE_COORDS',
  'MODELVIEW_MATRIX',
  'TEXTURE_MATRIX',
  'FOG_COLOR',
  'SCISSOR_BOX',
  'DEPTH_RANGE',
  'BLEND',
  'LIGHTING',
  'POLYGON_MODE',
  'RED_SCALE',
  'ZOOM_X',
  'ATTRIB_STACK_DEPTH',
  'TEXTURE_BINDING_2D',
  'LINE_STIPPLE_PATTERN',
  'CURRENT_RASTER_POSITION_VALID',
];

function stepMakers({ int, real, reals, pick, chance }) {
  const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  const color = () => times(4, () => int(0, 255) / 255);
  const toggle = (cap, probability = 0.75) => [chance(probability) ? 'enable' : 'disable', cap];
  const attributes = (share = 0.8) =>
    [
      ['color4fv', color()],
      ['normal3fv', reals(3, -1, 1)],
      ['texCoord2fv', reals(2, -0.3, 1.3)],
    ].filter(() => chance(share));
  const image = (width, height) => {
    const [format, type] = [
      pick(...Object.keys(COMPONENTS)),
      pick('UNSIGNED_BYTE', 'UNSIGNED_BYTE', 'UNSIGNED_SHORT', 'FLOAT'),
    ];
    const scale = { UNSIGNED_BYTE: 1, UNSIGNED_SHORT: 257, FLOAT: 1 / 255 }[type];
    // Long enough for any storage modes that a step sets.
    return [
      format,
      type,
      times((Math.max(width, 20) + 10) * (height + 3) * COMPONENTS[format], () => int(0, 255) * scale),
    ];
  };
  /** Convex and planar, since GL leaves other polygons to the implementation. */
  const ring = (count) => {
    const [[x, y], [tiltX, tiltY, z], radius, turn, direction] = [
      reals(2, -0.6, 0.6),
      reals(3, -0.4, 0.4),
      real(0.3, 1),
      real(0, 7),
      pick(1, -1),
    ];
    return times(count, (i) => {
      const [dx, dy] = [Math.cos, Math.sin].map((wave) => radius * wave(turn + (direction * 2 * Math.PI * i) / count));
      return [x + dx, y + dy, z + tiltX * dx + tiltY * dy];
    });
  };
  const primitive = (share = 0.8) => {
    const mode = pick(
      'POINTS',
      'LINES',
      'LINE_STRIP',
      'LINE_LOOP',
      'TRIANGLES',
      'TRIANGLES',
      'TRIANGLE_STRIP',
      'TRIANGLE_FAN',
      'QUADS',
      'POLYGON',
    );
    const points =
      mode === 'QUADS' ? ring(4) : mode === 'POLYGON' ? ring(int(3, 6)) : times(int(3, 6), () => reals(3, -0.95, 0.95));
    // In a list, Mesa applies edge flags to strips and fans too.
    const edgeFlag = () => ['edgeFlag', /STRIP|FAN/.test(mode) || chance(0.85)];
    return [
      ['begin', mode],
      ...points.flatMap((point) => [...attributes(share), edgeFlag(), ['vertex3fv', point]]),
      ['end'],
    ];
  };
  const rasterPos = () => ['rasterPos3fv', reals(3, -0.8, 0.6)];

  const state = [
    () => [toggle('DEPTH_TEST'), ['depthFunc', pick(...FUNCS)], ['depthMask', chance(0.8)]],
    () => [
      toggle('BLEND'),
      [
        'blendFunc',
        pick(...ALPHAS, 'DST_COLOR', 'ONE_MINUS_DST_COLOR', 'SRC_ALPHA_SATURATE'),
        pick(...ALPHAS, 'SRC_COLOR', 'ONE_MINUS_SRC_COLOR'),
      ],
    ],
    () => [toggle('ALPHA_TEST'), ['alphaFunc', pick('LESS', 'GREATER', 'ALWAYS'), int(0, 254) / 255 + 0.001]],
    () => [
      toggle('STENCIL_TEST'),
      ['stencilFunc', pick(...FUNCS), int(0, 3), int(0, 255)],
      ['stencilOp', ...times(3, () => pick('KEEP', 'ZERO', 'REPLACE', 'INCR', 'DECR', 'INVERT'))],
      ['stencilMask', pick(255, int(0, 255))],
    ],
    () => [toggle('SCISSOR_TEST'), ['scissor', int(-5, 30), int(-5, 30), int(20, 80), int(20, 80)]],
    () => [['colorMask', ...times(4, () => chance(0.8))]],
    () => [['shadeModel', pick('FLAT', 'SMOOTH')]],
    () => [toggle('CULL_FACE', 0.5), ['cullFace', pick('FRONT', 'BACK')], ['frontFace', pick('CW', 'CCW')]],
    () => [['polygonMode', pick(...FACES), pick('FILL', 'FILL', 'LINE', 'POINT')]],
    () => [toggle('POLYGON_STIPPLE'), ['polygonStipple', times(2048, () => int(0, 255))]],
    () => [toggle('POLYGON_OFFSET_FILL'), ['polygonOffset', real(-3, 3), 0]],
    () => [['pointSize', int(1, 5)]],
    () => [['depthRange', real(), real()]],
    () => [['viewport', int(-8, 8), int(-8, 8), int(60, 90), int(60, 90)]],
    () => [
      ['rotatef', real(-40, 40), ...reals(3, -1, 1)],
      ['scalef', ...reals(3, 0.8, 1.2)],
      ['translatef', ...reals(3, -0.1, 0.1)],
    ],
    () => [
      ['matrixMode', 'PROJECTION'],
      ['loadIdentity'],
      ['frustum', -0.5, 0.5, -0.5, 0.5, 1, 4],
      ['matrixMode', 'MODELVIEW'],
    ],
    () => [
      ['matrixMode', 'TEXTURE'],
      ['rotatef', real(0, 90), 0, 0, 1],
      ['matrixMode', 'MODELVIEW'],
    ],
    () => {
      const plane = `CLIP_PLANE${int(0, 5)}`;
      return [toggle(plane), ['clipPlane', plane, [...reals(3, -1, 1), real(0.1, 0.6)]]];
    },
    () => [
      toggle('FOG'),
      ['fogi', 'FOG_MODE', pick('LINEAR', 'EXP', 'EXP2')],
      ['fogfv', 'FOG_COLOR', color()],
      ['fogf', 'FOG_DENSITY', real(0, 0.7)],
      ['fogf', 'FOG_END', real(2, 4)],
    ],
    () => {
      const light = `LIGHT${int(0, 7)}`;
      const values = {
        DIFFUSE: color(),
        SPECULAR: color(),
        POSITION: [...reals(3, -2, 2), pick(0, 1)],
        LINEAR_ATTENUATION: [real()],
        SPOT_DIRECTION: reals(3, -1, 1),
        SPOT_CUTOFF: [pick(180, 180, 80)],
      };
      return [
        toggle('LIGHTING'),
        toggle(light, 0.9),
        toggle('NORMALIZE'),
        ...Object.entries(values).map(([name, value]) => ['lightfv', light, name, value]),
      ];
    },
    () => [
      [
        'materialfv',
        pick(...FACES),
        pick('AMBIENT', 'DIFFUSE', 'SPECULAR', 'EMISSION', 'AMBIENT_AND_DIFFUSE'),
        color(),
      ],
      ['materialf', pick(...FACES), 'SHININESS', real(1, 20)],
    ],
    () => [
      ['colorMaterial', pick(...FACES), pick('AMBIENT', 'DIFFUSE', 'EMISSION', 'AMBIENT_AND_DIFFUSE')],
      toggle('COLOR_MATERIAL'),
    ],
    () => [['lightModeli', pick('LIGHT_MODEL_TWO_SIDE', 'LIGHT_MODEL_LOCAL_VIEWER'), 1]],
    () => {
      const [width, height, filter] = [pick(1, 2, 3, 4), pick(1, 2, 4), pick('NEAREST', 'LINEAR')];
      const parameters = {
        MIN_FILTER: filter,
        MAG_FILTER: filter,
        WRAP_S: pick('REPEAT', 'CLAMP', 'CLAMP_TO_EDGE'),
        WRAP_T: pick('REPEAT', 'CLAMP'),
      };
      return [
        ['bindTexture', 'TEXTURE_2D', int(0, 2)],
        chance(0.8)
          ? ['texImage2D', 'TEXTURE_2D', 0, pick(...INTERNAL_FORMATS), width, height, 0, ...image(width, height)]
          : ['copyTexImage2D', 'TEXTURE_2D', 0, pick(...INTERNAL_FORMATS), int(0, 60), int(0, 60), width, height, 0],
        ...(chance(0.3) ? [['texSubImage2D', 'TEXTURE_2D', 0, width - 1, 0, 1, height, ...image(1, height)]] : []),
        ...Object.entries(parameters).map(([name, value]) => ['texParameteri', 'TEXTURE_2D', `TEXTURE_${name}`, value]),
        ['texParameterfv', 'TEXTURE_2D', 'TEXTURE_BORDER_COLOR', color()],
        toggle('TEXTURE_2D', 0.9),
      ];
    },
    () => [
      ['texEnvi', 'TEXTURE_ENV', 'TEXTURE_ENV_MODE', pick('MODULATE', 'REPLACE', 'BLEND', 'DECAL')],
      ['texEnvfv', 'TEXTURE_ENV', 'TEXTURE_ENV_COLOR', color()],
    ],
    () => {
      const coord = pick('S', 'T');
      return [
        toggle(`TEXTURE_GEN_${coord}`),
        ['texGeni', coord, 'TEXTURE_GEN_MODE', pick('OBJECT_LINEAR', 'EYE_LINEAR', 'SPHERE_MAP')],
        ['texGenfv', coord, pick('OBJECT_PLANE', 'EYE_PLANE'), reals(4, -1, 1)],
      ];
    },
    () => [
      [
        'pixelStorei',
        ...pick(
          ['UNPACK_ALIGNMENT', pick(1, 2, 8)],
          ['UNPACK_ROW_LENGTH', pick(0, 20)],
          ['UNPACK_SKIP_ROWS', int(0, 2)],
          ['UNPACK_SKIP_PIXELS', int(0, 2)],
          ['UNPACK_LSB_FIRST', 1],
        ),
      ],
    ],
    () => [['pixelZoom', pick(1, 2, -1, 3), pick(1, 2, -2)]],
  ];
  const drawing = [
    primitive,
    primitive,
    primitive,
    () => [...attributes(), ['rectf', ...reals(4, -1, 1)]],
    () => [
      ['clearColor', ...color()],
      ['clearDepth', real()],
      ['clearStencil', int(0, 3)],
      ['clear', pick('COLOR_BUFFER_BIT', 'DEPTH_BUFFER_BIT|STENCIL_BUFFER_BIT')],
    ],
    // In a list, Mesa gives wrong values to the vertices before an attribute's first call, so here each has all of them.
    () => [
      ['newList', 1, pick('COMPILE', 'COMPILE_AND_EXECUTE')],
      ...pick(...state)(),
      ...primitive(1),
      ['endList'],
      ['translatef', 0.1, 0, 0],
      ['callList', 1],
    ],
    () => [
      [
        'interleavedArrays',
        pick('V3F', 'C3F_V3F', 'N3F_V3F', 'T2F_C4F_N3F_V3F'),
        0,
        Float32Array.from(reals(96, -0.9, 0.9)),
      ],
      ['drawElements', 'TRIANGLES', 3, 'UNSIGNED_BYTE', [int(0, 1), int(2, 4), int(5, 7)]],
      ['color4fv', color()],
      ['normal3f', 0, 0, 1],
      ['texCoord2f', 0.3, 0.3],
    ],
    // Mesa does not fog bitmaps and pixel rectangles by the raster position, nor texture bitmaps by it. It lights
    // that position wrongly, and draws a bitmap late, in whatever state follows it.
    () => [
      ['disable', 'LIGHTING'],
      ['disable', 'FOG'],
      ['disable', 'TEXTURE_2D'],
      ...attributes(),
      rasterPos(),
      ['bitmap', 14, 12, int(0, 3), int(0, 3), 5, 0, times(256, () => int(0, 255))],
      ['flush'],
    ],
    () => {
      const transfer = `${pick('RED', 'GREEN', 'ALPHA')}_SCALE`;
      return [
        ['disable', 'FOG'],
        rasterPos(),
        ['pixelTransferf', transfer, pick(1, real(0, 2))],
        // Mesa textures drawn pixels, but not always copied ones.
        ...(chance()
          ? [['drawPixels', 12, 9, ...image(12, 9)]]
          : [
              ['disable', 'TEXTURE_2D'],
              ['copyPixels', int(0, 60), int(0, 55), 15, 12, 'COLOR'],
            ]),
        ['pixelTransferf', transfer, 1],
      ];
    },
    () => [
      ['map1f', 'MAP1_VERTEX_3', 0, 1, 3, 4, reals(12, -1, 1)],
      ['map1f', 'MAP1_COLOR_4', 0, 2, 4, 2, reals(8)],
      ['enable', 'MAP1_VERTEX_3'],
      toggle('MAP1_COLOR_4'),
      ['mapGrid1f', 6, 0, 1],
      ['evalMesh1', pick('POINT', 'LINE'), 0, 6],
      // Mesa leaves the evaluated colour as the current one.
      ['color4fv', color()],
    ],
    // The query before the pop makes Mesa notice that the current values have changed.
    () => [
      ['pushAttrib', int(0, 0xfffff)],
      ...pick(...state)(),
      ...primitive(),
      ['getFloatv', 'CURRENT_COLOR'],
      ['popAttrib'],
      ...primitive(),
    ],
    () => [
      ['selectBuffer', 64],
      ['renderMode', 'SELECT'],
      ['pushName', int(1, 9)],
      ['begin', 'TRIANGLES'],
      ...ring(3).map((point) => ['vertex3fv', point]),
      ['end'],
      ['renderMode', 'RENDER'],
    ],
    () => [
      pick(
        ['getFloatv', pick(...QUERIED)],
        ['getMaterialfv', pick('FRONT', 'BACK'), pick('AMBIENT', 'DIFFUSE', 'EMISSION')],
        ['getLightfv', `LIGHT${int(0, 7)}`, pick('POSITION', 'SPOT_DIRECTION')],
        ['getTexGenfv', 'S', 'EYE_PLANE'],
      ),
    ],
  ];
  return { state, drawing };
}

/** Mesa takes |z| for fog at the vertices, which is wrong across the plane of the eye, so scenes lie in front of it. */
const IN_FRONT = [
  ['translatef', 0, 0, -EYE_DISTANCE],
  ['matrixMode', 'PROJECTION'],
  ['translatef', 0, 0, EYE_DISTANCE],
  ['matrixMode', 'MODELVIEW'],
];

export function randomScene(seed: number) {
  const random = randomSource(seed);
  const { state, drawing } = stepMakers(random);
  const step = () => random.pick(...(random.chance(0.6) ? state : drawing))();
  return [IN_FRONT, ...Array.from({ length: random.int(8, 20) }, step)];
}

const argument = (value) =>
  typeof value === 'string' ? value.split('|').reduce((bits, name) => bits | GL[name], 0) : value;

/** Makes one call, and resolves to its answer if it has one. */
export function makeCall(gl, [name, ...written]) {
  const args = written.map(argument);
  if (name === 'selectBuffer') args.push(new Uint32Array(args[0]));
  return gl[name](...args);
}

export const FINAL_READS = [
  ['getError'],
  ...[
    ['RGBA', 'UNSIGNED_BYTE'],
    ['DEPTH_COMPONENT', 'FLOAT'],
    ['STENCIL_INDEX', 'UNSIGNED_BYTE'],
  ].map((format) => ['readPixels', 0, 0, SIZE.width, SIZE.height, ...format]),
];

/** Resolves to each call with its answer, for the calls that have one. */
export async function play(gl, steps) {
  const asked = [...steps.flat(), ...FINAL_READS]
    .map((call) => [call, makeCall(gl, call)])
    .filter(([, answer]) => answer);
  return Promise.all(asked.map(async ([call, answer]) => [call, await answer]));
}
