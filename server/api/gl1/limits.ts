// The implementation-dependent values that are not settings of the server.

export const MAX_VIEWPORT_SIDE = 16384;
export const MAX_MATRIX_STACK_DEPTH = 32;
export const MAX_LIST_NESTING = 64;
/** The largest point size and line width, with or without antialiasing. */
export const MAX_WIDTH = 255;
/** Antialiased sizes are multiples of this. */
export const WIDTH_STEP = 1 / 8;
export const MAX_ATTRIB_DEPTH = 16;
export const MAX_NAME_STACK_DEPTH = 64;
export const MAX_PIXEL_MAP_SIZE = 256;
