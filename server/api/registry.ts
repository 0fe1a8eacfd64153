import { badRequest } from '../../protocol/wire/errors.ts';
import type { ApiName } from '../../protocol/wire/messages.ts';
import type { Api } from './api.ts';
import { GL1 } from './gl1/api.ts';

const APIS: Partial<Record<ApiName, Api>> = { gl1: GL1 };

/** What a client speaks if it does not say. */
export const DEFAULT_API: ApiName = 'gl1';

export function apiNamed(name: ApiName): Api {
  const api = APIS[name];
  if (!api) throw badRequest(`this server does not speak ${name}`);
  return api;
}
