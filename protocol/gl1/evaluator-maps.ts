export const MAX_EVAL_ORDER = 30;

/** How many values a control point has, for each target from MAP1_COLOR_4 or MAP2_COLOR_4 on. */
export const MAP_COMPONENTS = [4, 1, 3, 1, 2, 3, 4, 3, 4];
