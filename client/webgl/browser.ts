// The `telegl/webgl` of pages and workers.
export { TeleglError } from '../../protocol/wire/errors.ts';
export * from './classes.ts';
export { install } from './page/install.ts';
