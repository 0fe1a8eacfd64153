// The state of pixel transfers (section 3.6.2) and zoom.
import { type ConstantName, GL } from '../../../../protocol/gl/constants.ts';
import { type Element, elementOfType, viewAs } from '../../../../protocol/gl/elements.ts';
import { clamp } from '../../../base/numbers.ts';
import type { Handlers } from '../commands/handler.ts';
import { indexIn, invalidValue, lookUp, requireEnum, requireLength } from '../errors.ts';
import { MAX_PIXEL_MAP_SIZE } from '../limits.ts';
import type { StateNameOf } from '../state/state-table.ts';

/**
 * The pixel maps, in the order of their constants. The first two give indices, and the first six are looked up by
 * index.
 */
export const PIXEL_MAPS = [
  'mapIToI',
  'mapSToS',
  'mapIToR',
  'mapIToG',
  'mapIToB',
  'mapIToA',
  'mapRToR',
  'mapGToG',
  'mapBToB',
  'mapAToA',
] as const;
const [MAPS_TO_INDICES, MAPS_FROM_INDICES] = [2, 6];

const FACTOR_NAMES = ['RED', 'GREEN', 'BLUE', 'ALPHA', 'DEPTH'].flatMap((channel) => [
  `${channel}_SCALE`,
  `${channel}_BIAS`,
]);
const FACTORS = new Map<number, StateNameOf<number>>(
  FACTOR_NAMES.map((name) => [GL[name as ConstantName], name as StateNameOf<number>]),
);

function mapAndElement(map: number, type: number): [number, Element] {
  requireEnum('type of a pixel map', type, [GL.FLOAT, GL.UNSIGNED_INT, GL.UNSIGNED_SHORT]);
  return [indexIn('pixel map', map, GL.PIXEL_MAP_I_TO_I, PIXEL_MAPS.length), elementOfType(type) as Element];
}

export const pixelModeHandlers = {
  pixelZoom({ state }, x, y) {
    state.ZOOM_X = x;
    state.ZOOM_Y = y;
  },

  pixelTransfer({ state }, pname, param) {
    if (pname === GL.MAP_COLOR || pname === GL.MAP_STENCIL)
      state[pname === GL.MAP_COLOR ? 'MAP_COLOR' : 'MAP_STENCIL'] = param !== 0;
    else if (pname === GL.INDEX_SHIFT || pname === GL.INDEX_OFFSET)
      state[pname === GL.INDEX_SHIFT ? 'INDEX_SHIFT' : 'INDEX_OFFSET'] = Math.round(param) | 0;
    else state[lookUp('transfer mode', pname, FACTORS)] = Math.fround(param);
  },

  pixelMap({ state }, map, size, type, bytes) {
    const [index, element] = mapAndElement(map, type);
    if (size < 1 || size > MAX_PIXEL_MAP_SIZE)
      throw invalidValue(`a map has from 1 to ${MAX_PIXEL_MAP_SIZE} entries, not ${size}`);
    if (index < MAPS_FROM_INDICES && size & (size - 1))
      throw invalidValue(`the size of a map from indices must be a power of two, not ${size}`);
    requireLength('the array of values', bytes, size * element.bytes);
    const entry = (value: number): number =>
      index >= MAPS_TO_INDICES
        ? clamp(element.normalize(value))
        : map === GL.PIXEL_MAP_S_TO_S
          ? Math.round(value)
          : value;
    state[PIXEL_MAPS[index]] = Array.from(viewAs(element, bytes).subarray(0, size), entry);
  },

  getPixelMap(context, map, type) {
    const [index, element] = mapAndElement(map, type);
    const entries = context.state[PIXEL_MAPS[index]];
    context.answers.reserve(8 * entries.length);
    const indexAs = (value: number): number => (type === GL.FLOAT ? value : Math.round(value));
    return entries.map((value) => element.cast(index < MAPS_TO_INDICES ? indexAs(value) : element.denormalize(value)));
  },
} satisfies Handlers;
