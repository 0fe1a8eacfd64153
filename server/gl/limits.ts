// The implementation-dependent values of table 6.20 that are not settings of the server.

export const MAX_VIEWPORT_SIDE = 16384;
