import { InvalidArgumentError, Option } from 'commander';
import type { z } from 'zod';
import { type Settings, settingsSchema } from '../settings.ts';

const kebab = (name: string): string => name.replace(/[A-Z]/g, '-$&').toLowerCase();

/** Checks a flag's text against a schema, so that commander names the flag or variable at fault. */
export function checkedBy<T>(schema: z.ZodType<T>): (text: string, earlier?: unknown) => unknown {
  return (text, earlier) => {
    const parsed = schema.safeParse(text);
    if (parsed.success) return Array.isArray(earlier) ? earlier.concat(parsed.data) : parsed.data;
    throw new InvalidArgumentError(parsed.error.issues[0].message.replace(/^./, (initial) => initial.toUpperCase()));
  };
}

/** The flag and the environment variable of a setting. */
export function settingFlag(name: keyof Settings): Option {
  const schema: z.ZodType = settingsSchema.shape[name];
  const initial = 'defaultValue' in schema.def ? ` (default: ${schema.def.defaultValue})` : '';
  const variable = `TELEGL_${kebab(name).replaceAll('-', '_').toUpperCase()}`;
  // Compose files and shells pass a variable that has no value as an empty one.
  if (process.env[variable] === '') delete process.env[variable];
  return new Option(`--${kebab(name)} <value>`, `${schema.description}${initial}`)
    .env(variable)
    .argParser(checkedBy(schema));
}
