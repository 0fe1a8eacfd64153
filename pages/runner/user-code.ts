// Loads the playground's code as a module, and reports its errors with their line numbers.
import * as client from '../../client/browser.ts';
import * as glu from '../../client/gl1/glu/glu.ts';
import { messageOf } from '../../protocol/wire/errors.ts';
import type { Example } from '../example.ts';

const LIBRARIES: Record<string, object> = { 'telegl/client': client, 'telegl/glu': glu };
const IMPORT = /\b((?:from|import)\s*(?:\(\s*)?['"])(telegl\/\w+|three)(?=['"])/g;

const moduleUrl = (code: string): string => URL.createObjectURL(new Blob([code], { type: 'text/javascript' }));

// A worker has no import map, and this one may load only blobs. So each library gets a blob that hands out the worker's
// copy.
Object.assign(globalThis, { [Symbol.for('telegl')]: LIBRARIES });
const libraryUrls = new Map(
  Object.entries(LIBRARIES).map(([name, library]) => [
    name,
    moduleUrl(`export const { ${Object.keys(library)} } = globalThis[Symbol.for('telegl')]['${name}'];`),
  ]),
);

/** The address of the user's own module. */
let codeUrl = '';

/** three.js is large, so it is fetched only for code that imports it. */
async function fetchThree(server: string): Promise<string> {
  const response = await fetch(`${server}assets/three.js`);
  if (!response.ok) throw new Error(`cannot load three.js: the server answered ${response.status}`);
  return moduleUrl(await response.text());
}

export async function load(code: string, server: string): Promise<Example> {
  if ([...code.matchAll(IMPORT)].some(([, , name]) => name === 'three'))
    libraryUrls.set('three', await fetchThree(server));
  codeUrl = moduleUrl(code.replace(IMPORT, (_, before, name) => before + (libraryUrls.get(name) ?? name)));
  return import(codeUrl);
}

/**
 * The error of a module that does not parse or link has no stack. The browser gives its line only to an `error`
 * listener.
 */
export function describe(error: unknown, event?: ErrorEvent): string {
  const thrownAt = codeUrl && /^:(\d+):/.exec((error as Error)?.stack?.split(codeUrl)[1] ?? '')?.[1];
  const line = thrownAt || (codeUrl && event?.filename === codeUrl && event.lineno);
  let message = messageOf(error);
  for (const [name, url] of libraryUrls) message = message.replaceAll(url, name);
  if (/module specifier|bare specifier|imported module/.test(message) && error instanceof TypeError)
    message = `${message.replace(/\. .*|: blob:.*/, '')}. The playground can import only ${Object.keys(LIBRARIES).join(', ')} and three.`;
  if (error instanceof client.TeleglError && error.code === 'UNAUTHORIZED')
    message += '. Open this page as /#token=… with a token from `telegl token --role draw`.';
  return `${line ? `Line ${line}: ` : ''}${error instanceof Error ? `${error.name}: ` : ''}${message}`;
}
