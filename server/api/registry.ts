import type { ApiName } from '../../protocol/wire/messages.ts';
import type { Api } from './api.ts';
import { GL1 } from './gl1/api.ts';
import { WEBGL } from './webgl/api.ts';

/** The APIs that a client may speak, by name. */
export const APIS: Readonly<Record<ApiName, Api>> = { gl1: GL1, webgl: WEBGL };

/** What a client speaks if it does not say. */
export const DEFAULT_API: ApiName = 'gl1';
