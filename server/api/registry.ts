import type { Api } from './api.ts';
import { GL1 } from './gl1/api.ts';

/** The APIs that a client may speak, by name. */
export const APIS = { gl1: GL1 } satisfies Record<string, Api>;

export type ApiName = keyof typeof APIS;

/** What a client speaks if it does not say. */
export const DEFAULT_API: ApiName = 'gl1';
