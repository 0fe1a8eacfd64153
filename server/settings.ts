import { availableParallelism, totalmem } from 'node:os';
import { z } from 'zod';
import { validate } from '../protocol/wire/schemas.ts';
import { type Capacity, cgroupLimits } from './base/cgroup.ts';
import { bytes, count, seconds } from './units.ts';

const IDLE_WORKER_BYTES = 18e6;
const MAX_DEFAULT_WORKERS = 64;

/**
 * Gives one worker for each processor, as long as idle workers take at most half of the memory that is not reserved for
 * sessions by default.
 */
export const defaultWorkers = ({ processors, memory }: Capacity): number =>
  Math.max(1, Math.min(Math.ceil(processors), Math.floor(memory / 8 / IDLE_WORKER_BYTES), MAX_DEFAULT_WORKERS));

const limits = cgroupLimits();
const capacity: Capacity = {
  processors: Math.min(availableParallelism(), limits.processors),
  memory: Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY, limits.memory),
};

const origin = z.string().transform((text, context) => {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.pathname === '/') return url.origin;
  context.addIssue({
    code: 'custom',
    message: `expected an origin such as https://example.org, not ${JSON.stringify(text)}`,
  });
  return z.NEVER;
});
const origins = z
  .union([z.string().transform((list) => list.split(',').map((each) => each.trim())), z.array(z.string())])
  .pipe(z.array(origin));

/** Every setting. The options of `createServer`, the flags of `telegl serve` and their variables derive from it. */
export const settingsSchema = z.strictObject({
  port: count(0, 65535).prefault(8080).describe('port to listen on; 0 takes a free one'),
  host: z.string().min(1).prefault('127.0.0.1').describe('address to listen on'),
  secret: z
    .string()
    .min(1)
    .optional()
    .describe('secret that signs access tokens; without one, only a loopback server is open'),
  secretFile: z.string().min(1).optional().describe('file that holds the secret'),
  allowOrigin: origins
    .optional()
    .describe("other sites' pages that may use the server, such as https://example.org; repeat it or use commas"),
  store: z
    .string()
    .min(1)
    .optional()
    .describe('a folder or a redis:// URL where sessions are saved at a stop; servers with one Redis act as one'),
  keepSaved: seconds(1).prefault('1h').describe('how long a saved session waits to be claimed'),
  advertise: origin
    .optional()
    .describe('the URL at which other servers reach this one; by default its own address and port'),
  logLevel: z
    .enum(['debug', 'info', 'warn', 'error', 'silent'])
    .prefault('info')
    .describe('debug, info, warn, error or silent'),
  workers: count(1, 256)
    .prefault(defaultWorkers(capacity))
    .describe("threads that run sessions; fitted to the machine's or the container's processors and memory"),
  linger: seconds(0).prefault(60).describe('how long an empty named session or a dropped client is kept'),
  heartbeat: seconds(0.01).prefault(5).describe('time between pings; three silent ones end a connection'),
  maxSide: count(64, 16384).prefault(8192).describe('longest side of a framebuffer or texture'),
  maxSessionMemory: bytes(2 ** 20)
    .prefault('1GiB')
    .describe('memory of one session'),
  maxMemory: bytes(2 ** 20)
    .prefault(`${Math.floor((0.75 * capacity.memory) / 2 ** 20)}MiB`)
    .describe("memory of all sessions; 75% of the machine's or the container's"),
  maxMessage: bytes(2 ** 14, 2 ** 30)
    .prefault('64MiB')
    .describe('size of one message or request body'),
  maxCallTime: seconds(0.01).prefault(10).describe('processor time of one call or one /v1/render'),
  maxSessions: count(1).prefault(1024).describe('sessions at once'),
  maxClients: count(1).prefault(256).describe('clients and viewers in one session'),
  helloTimeout: seconds(0.01).prefault(5).describe('time that a connection has for its first message'),
  maxPending: count(1).prefault(2048).describe('connections that have not authenticated yet'),
});

/** Sizes are bytes or text such as `'512MiB'`, and times are seconds or text such as `'2m'`. */
export type ServerOptions = z.input<typeof settingsSchema>;
export type Settings = z.output<typeof settingsSchema>;

export const resolveSettings = (options: ServerOptions): Settings => validate(settingsSchema, options, 'options');
