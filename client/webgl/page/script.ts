// The classic script /webgl.js. Its own address is the server's, and its tag has the options.
import { install, type PageOptions } from './install.ts';

const tag = globalThis.document?.currentScript as HTMLScriptElement | null | undefined;
if (!tag?.src)
  throw new Error("load /webgl.js with a plain script tag; in a module or a worker, call install from 'telegl/webgl'");

const { token, session, when } = tag.dataset;
install({ url: new URL('.', tag.src), token, session, when: when as PageOptions['when'] });
