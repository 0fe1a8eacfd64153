import type { ServerLimits } from '../../client/webgl/host.ts';

/** These are fixed so that a context knows them without waiting for the server to load. */
export const EMBEDDED_LIMITS: ServerLimits = { maxSide: 8192, maxBatch: 2 ** 30 };
