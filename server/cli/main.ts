#!/usr/bin/env node
import { Command } from 'commander';
import { messageOf } from '../../protocol/errors.ts';
import { VERSION } from '../version.ts';
import { addRender } from './render.ts';
import { addServe } from './serve.ts';
import { addToken } from './token.ts';

const oneLine = (message: string): string =>
  `telegl: ${message
    .trim()
    .replace(/^error: /, '')
    .replace(/\s*[\r\n]\s*/g, ' ')
    .replace(/\p{Cc}/gu, '?')}\n`;

const program = new Command('telegl')
  .description('A remote OpenGL 1.1 server.')
  .version(VERSION)
  .configureOutput({ outputError: (message, write) => write(oneLine(message)) });
addServe(program);
addRender(program);
addToken(program);

try {
  await program.parseAsync();
} catch (error) {
  process.stderr.write(oneLine(messageOf(error)));
  process.exitCode = 1;
}
