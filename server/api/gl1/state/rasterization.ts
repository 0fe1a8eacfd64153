// The state of points, lines, polygons and fog (sections 2.13.7, 3.3 to 3.5 and 3.9).
import { GL } from '../../../../protocol/gl/constants.ts';
import { clamp } from '../../../base/numbers.ts';
import type { Handlers } from '../commands/handler.ts';
import { STALE } from '../drawing/stale.ts';
import { enumRange, indexIn, invalidValue, lookUp, requireEnum, requireLength } from '../errors.ts';
import { PackedImage } from '../pixels/pack.ts';
import { requirePixelFormat } from '../pixels/storage.ts';
import { FACES } from './lighting.ts';
import { CLAMPED_COLOR, choice, NOT_NEGATIVE, ParameterTable, SCALAR } from './parameters.ts';

const STIPPLE_SIDE = 32;

const HINTS = [
  'PERSPECTIVE_CORRECTION_HINT',
  'POINT_SMOOTH_HINT',
  'LINE_SMOOTH_HINT',
  'POLYGON_SMOOTH_HINT',
  'FOG_HINT',
] as const;

const FOG = new ParameterTable('parameter of fog', {
  FOG_MODE: choice(GL.LINEAR, GL.EXP, GL.EXP2),
  FOG_DENSITY: NOT_NEGATIVE,
  FOG_START: SCALAR,
  FOG_END: SCALAR,
  FOG_INDEX: SCALAR,
  FOG_COLOR: CLAMPED_COLOR,
});

function requirePositive(label: string, value: number): void {
  if (!(value > 0)) throw invalidValue(`${label} must be positive, not ${value}`);
}

export const rasterizationHandlers = {
  shadeModel({ state }, mode) {
    requireEnum('shade model', mode, [GL.FLAT, GL.SMOOTH]);
    state.SHADE_MODEL = mode;
  },

  pointSize(context, size) {
    requirePositive('the size', size);
    context.change('POINT_SIZE', size, STALE.raster);
  },

  lineWidth(context, width) {
    requirePositive('the width', width);
    context.change('LINE_WIDTH', width, STALE.raster);
  },

  lineStipple({ state }, factor, pattern) {
    state.LINE_STIPPLE_REPEAT = clamp(factor, 1, 256);
    state.LINE_STIPPLE_PATTERN = pattern & 0xffff;
  },

  frontFace(context, mode) {
    requireEnum('winding', mode, [GL.CW, GL.CCW]);
    context.change('FRONT_FACE', mode, STALE.raster);
  },

  cullFace(context, mode) {
    lookUp('face', mode, FACES);
    context.change('CULL_FACE_MODE', mode, STALE.raster);
  },

  polygonMode({ state }, face, mode) {
    const sides = lookUp('face', face, FACES);
    requireEnum('polygon mode', mode, enumRange(GL.POINT, 3));
    state.POLYGON_MODE = state.POLYGON_MODE.map((old, side) => (sides.includes(side) ? mode : old));
  },

  polygonOffset({ state }, factor, units) {
    state.POLYGON_OFFSET_FACTOR = factor;
    state.POLYGON_OFFSET_UNITS = units;
  },

  /** Each row is kept as a word whose bit x is that of column x. */
  polygonStipple({ state }, mask) {
    requireLength('the mask', mask, (STIPPLE_SIDE * STIPPLE_SIDE) / 8);
    state.polygonStipple = state.polygonStipple.map((_, y) => {
      let row = 0;
      for (let x = 0; x < STIPPLE_SIDE; x++) row |= ((mask[4 * y + (x >> 3)] >> (7 - (x & 7))) & 1) << x;
      return row;
    });
  },

  getPolygonStipple(context) {
    const image = new PackedImage(context, STIPPLE_SIDE, STIPPLE_SIDE, requirePixelFormat(GL.COLOR_INDEX, GL.BITMAP));
    for (const [y, row] of context.state.polygonStipple.entries()) {
      image.write(
        0,
        y,
        new Float64Array(4 * STIPPLE_SIDE).map((_, i) => (row >> (i >> 2)) & 1),
        STIPPLE_SIDE,
      );
    }
    return image.finish();
  },

  /** Section 5.6. Hints are kept for queries: what is drawn is always as NICEST asks. */
  hint({ state }, target, mode) {
    const name = HINTS[indexIn('hint', target, GL.PERSPECTIVE_CORRECTION_HINT, HINTS.length)];
    requireEnum('mode of a hint', mode, enumRange(GL.DONT_CARE, 3));
    state[name] = mode;
  },

  fog({ state }, pname, params) {
    const [name, values] = FOG.read(pname, params);
    if (name === 'FOG_COLOR') state[name] = values;
    else state[name] = values[0];
  },
} satisfies Handlers;
