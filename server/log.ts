import { destination, type Logger, pino } from 'pino';
import type { Settings } from './settings.ts';

/** JSON lines on standard error. */
export const createLog = ({ logLevel }: Settings): Logger => pino({ level: logLevel }, destination(2));
