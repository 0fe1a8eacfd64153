import { Command, CommanderError } from 'commander';
import { VERSION } from '../version.ts';
import { addRender } from './render.ts';
import { addServe } from './serve.ts';
import { guardStandardStreams, printResult, reportFailure } from './stdio.ts';
import { addToken } from './token.ts';

guardStandardStreams();
// Node would print every property of the error, and some hold secrets. A server replaces this with its log.
process.on('uncaughtException', (error) => void reportFailure(error).then(() => process.exit()));

const program = new Command('telegl')
  .description('A server for WebGL and OpenGL 1.1 that needs no GPU.')
  .version(VERSION)
  .exitOverride()
  .configureOutput({ writeOut: printResult, outputError: (message) => void reportFailure(message) });
addServe(program);
addRender(program);
addToken(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode ||= error.exitCode;
  else await reportFailure(error);
}
