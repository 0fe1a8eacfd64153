// The wording of refusals, which say what was given, what is allowed, and what may have been meant.
import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';

const MAX_QUOTED = 64;
const MAX_MESSAGE = 200;

/** A short form of any value, with nothing in it that could break a line. */
export function quote(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'an array' : 'an object';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'string' ? JSON.stringify(value.slice(0, MAX_QUOTED)) : String(value);
}

/** Says that a name is unknown, and suggests the nearest known one if it is near. */
export function unknownName(kind: string, name: string, known: readonly string[]): string {
  const wanted = name.slice(0, MAX_QUOTED).toLowerCase();
  const lowered = known.map((candidate) => candidate.toLowerCase());
  const nearest = closest(wanted, lowered);
  const isNear = distance(wanted, nearest) <= Math.max(2, wanted.length / 2);
  return `unknown ${kind} ${quote(name)}${isNear ? `; did you mean "${known[lowered.indexOf(nearest)]}"?` : ''}`;
}

/** Like `unknownName`, but it lists all the known names, for when they are few. */
export function unknownAmong(kind: string, name: string, known: readonly string[]): string {
  const unknown = unknownName(kind, name, known);
  return `${unknown}${unknown.endsWith('?') ? ' The' : '; the'} ${kind}s are ${known.join(', ')}`;
}

function schemaAt(schema: unknown, path: readonly PropertyKey[]): unknown {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodPrefault) return schemaAt(schema.unwrap(), path);
  if (path.length === 0) return schema;
  return schema instanceof z.ZodObject ? schemaAt(schema.shape[String(path[0])], path.slice(1)) : undefined;
}

function allowedNumbers({ isInt, minValue, maxValue }: z.ZodNumber): string {
  const [least, most] = [minValue, maxValue].map((bound) =>
    bound !== null && Math.abs(bound) < Number.MAX_SAFE_INTEGER ? bound : undefined,
  );
  const kind = isInt ? 'a whole number' : 'a number';
  if (least === undefined) return kind;
  return most === undefined ? `${kind} of ${least} or more` : `${kind} from ${least} to ${most}`;
}

/**
 * Describes the values that a schema allows. Returns undefined for text, which may be a secret and so is never quoted,
 * and for schemas that have their own messages.
 */
function allowedBy(schema: unknown): string | undefined {
  if (schema instanceof z.ZodEnum) return `one of ${schema.options.join(', ')}`;
  if (schema instanceof z.ZodLiteral) return `one of ${[...schema.values].join(', ')}`;
  if (schema instanceof z.ZodNumber) return allowedNumbers(schema);
  if (schema instanceof z.ZodBoolean) return 'true or false';
  return undefined;
}

/** What is wrong with one field, and what it allows. The issue must come from parsing with `reportInput`. */
export function explainIssue(root: z.ZodType, issue: z.core.$ZodIssue): string {
  const schema = schemaAt(root, issue.path);
  if (schema instanceof z.ZodObject) {
    const keys = Object.keys(schema.shape);
    return issue.code === 'unrecognized_keys'
      ? unknownAmong('option', issue.keys[0], keys)
      : `expected an object, whose options are ${keys.join(', ')}`;
  }
  const allowed = allowedBy(schema);
  if (!allowed) return issue.message.slice(0, MAX_MESSAGE);
  return `expected ${allowed}, ${issue.input === undefined ? 'but it is missing' : `not ${quote(issue.input)}`}`;
}
