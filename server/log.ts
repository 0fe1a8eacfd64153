// The server's log, which keeps secrets and payloads out of its lines.
import { unescape as unescapeUrl } from 'node:querystring';
import { type Logger, pino } from 'pino';
import { type Output, standardError } from './base/output.ts';
import type { Settings } from './settings.ts';

const MAX_TEXT_LENGTH = 500;
const MAX_ITEMS = 100;
const MAX_DEPTH = 4;
/** Hiding a shorter secret would garble ordinary words, and so give it away. */
const MIN_SECRET_LENGTH = 4;
const HIDDEN = '[hidden]';
/** The properties of an error that are logged. Libraries keep whole commands, requests and inputs in the others. */
const ERROR_FIELDS = ['code', 'errno', 'syscall', 'address', 'port'];
/** The words after which Redis, Node, msgpackr and JSON.parse quote their input in a message. */
const QUOTED_INPUT = /(with args beginning with|\. Received|end of buffer not reached|^Unexpected token).*/s;

/** Hides the credentials in URLs, access tokens, and input that a library's message quotes. */
export const withoutSecrets = (text: string): string =>
  text
    .replace(QUOTED_INPUT, `$1 ${HIDDEN}`)
    .replace(/:\/\/\S{0,1024}@/g, `://${HIDDEN}@`)
    .replace(/([?&#]\w*(?:password|token|secret)=)[^\s&]+/gi, `$1${HIDDEN}`)
    .replace(/\beyJ[\w-]+\.[\w-]+\.[\w-]*/g, HIDDEN);

function secretsOf({ secret = '', store = '' }: Settings): string[] {
  const password = URL.canParse(store) ? new URL(store).password : '';
  return [secret, password, unescapeUrl(password)].filter(({ length }) => length >= MIN_SECRET_LENGTH);
}

function errorFields(error: Error): object {
  const { name, message, stack = '', cause } = error;
  const properties = Object.entries(error).filter(([key]) => ERROR_FIELDS.includes(key));
  const frames = stack.replace(message, '').match(/(?<=^ {4}at ).*/gm);
  return {
    type: name,
    message,
    ...Object.fromEntries(properties),
    stack: frames ?? undefined,
    cause: cause instanceof Error ? cause : undefined,
    errors: error instanceof AggregateError ? error.errors.filter((each) => each instanceof Error) : undefined,
  };
}

/** A copy of a value that is bounded in size, and has no bytes, no secrets and only the known parts of errors. */
function loggable(value: unknown, secrets: readonly string[], depth = 0): unknown {
  if (typeof value === 'string') {
    const start = value.slice(0, 16 * MAX_TEXT_LENGTH);
    const text = withoutSecrets(secrets.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), start));
    return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return `[${value.byteLength} bytes]`;
  if (depth > MAX_DEPTH) return '…';
  const inner = (each: unknown): unknown => loggable(each, secrets, depth + 1);
  if (Array.isArray(value))
    return value.length > MAX_ITEMS
      ? [...value.slice(0, MAX_ITEMS).map(inner), `and ${value.length - MAX_ITEMS} more`]
      : value.map(inner);
  const fields = Object.entries(value instanceof Error ? errorFields(value) : value);
  return Object.fromEntries(
    // A thrown value that is not an Error has no fields that are known to be safe.
    fields.map(([key, each]) => [key, inner(key === 'err' && !(each instanceof Error) ? summaryOf(each) : each)]),
  );
}

const summaryOf = (thrown: unknown): unknown => (typeof thrown === 'object' ? '[not an Error]' : thrown);

/** JSON lines on standard error. */
export function createLog(settings: Settings, output: Pick<Output, 'write' | 'onRecovery'> = standardError): Logger {
  const secrets = secretsOf(settings);
  const log = pino(
    {
      level: settings.logLevel,
      formatters: { log: (fields) => loggable(fields, secrets) as Record<string, unknown> },
      // The formatter has dealt with errors already, under whatever key they are.
      serializers: { err: (fields) => fields, msg: (message) => loggable(message, secrets) },
    },
    output,
  );
  output.onRecovery = (lines) => log.warn({ lines }, 'lines were dropped while the log could not be written');
  return log;
}
