// Loads the playground's code as a module, and tells its errors by their line.
import * as client from '../client/browser.ts';
import * as glu from '../client/gl1/glu/glu.ts';
import { messageOf } from '../protocol/wire/errors.ts';
import type { Example } from './example.ts';

const LIBRARIES: Record<string, object> = { 'telegl/client': client, 'telegl/glu': glu };
const IMPORT = /\b((?:from|import)\s*(?:\(\s*)?['"])(telegl\/\w+)(?=['"])/g;

const moduleUrl = (code: string): string => URL.createObjectURL(new Blob([code], { type: 'text/javascript' }));

// A worker has no import map, and this one may load only blobs. So each library gets a blob that hands out the worker's copy.
Object.assign(globalThis, { [Symbol.for('telegl')]: LIBRARIES });
const libraryUrls = new Map(
  Object.entries(LIBRARIES).map(([name, library]) => [
    name,
    moduleUrl(`export const { ${Object.keys(library)} } = globalThis[Symbol.for('telegl')]['${name}'];`),
  ]),
);

export function load(code: string): Promise<Example> {
  return import(moduleUrl(code.replace(IMPORT, (_, before, name) => before + (libraryUrls.get(name) ?? name))));
}

/** The error of a module that does not parse or link has no stack. The browser gives its line only to an `error` listener. */
export function describe(error: unknown, event?: ErrorEvent): string {
  const [, thrownAt] = /blob:[^\s)]*?:(\d+):\d+\)?$/m.exec((error as Error)?.stack ?? '') ?? [];
  const line = thrownAt ?? (event?.filename.startsWith('blob:') && event.lineno);
  let message = messageOf(error);
  for (const [name, url] of libraryUrls) message = message.replaceAll(url, name);
  if (/module specifier|bare specifier|imported module/.test(message) && error instanceof TypeError)
    message = `${message.replace(/\. .*|: blob:.*/, '')}. The playground can import only ${Object.keys(LIBRARIES).join(' and ')}.`;
  if (error instanceof client.TeleglError && error.code === 'UNAUTHORIZED')
    message += '. Open this page as /#token=… with a token from `telegl token --role draw`.';
  return `${line ? `Line ${line}: ` : ''}${error instanceof Error ? `${error.name}: ` : ''}${message}`;
}
