#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { messageOf } from '../../protocol/errors.ts';
import { addRender } from './render.ts';
import { addServe } from './serve.ts';

const { version } = createRequire(import.meta.url)('../../../package.json') as { version: string };
const oneLine = (message: string): string =>
  `telegl: ${message
    .trim()
    .replace(/^error: /, '')
    .replace(/\s*[\r\n]\s*/g, ' ')
    .replace(/\p{Cc}/gu, '?')}\n`;

const program = new Command('telegl')
  .description('A remote OpenGL 1.1 server.')
  .version(version)
  .configureOutput({ outputError: (message, write) => write(oneLine(message)) });
addServe(program);
addRender(program);

try {
  await program.parseAsync();
} catch (error) {
  process.stderr.write(oneLine(messageOf(error)));
  process.exitCode = 1;
}
