// Coordinate transformations (section 2.10).
import { requireSize } from './errors.ts';
import type { Handlers } from './handler.ts';
import { MAX_VIEWPORT_SIDE } from './limits.ts';

export const transformHandlers = {
  viewport({ state }, x, y, width, height) {
    requireSize(width, height);
    state.VIEWPORT = [x, y, Math.min(width, MAX_VIEWPORT_SIDE), Math.min(height, MAX_VIEWPORT_SIDE)];
  },
} satisfies Handlers;
