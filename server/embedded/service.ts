import type { Dial } from '../../client/connection/transport.ts';
import { createLog } from '../log.ts';
import { Environment } from '../sessions/environment.ts';
import { Service } from '../sessions/service.ts';
import { resolveSettings } from '../settings.ts';
import { connectDirectly } from './direct-transport.ts';
import { EMBEDDED_LIMITS } from './limits.ts';

/** Each worker takes time and memory to start, and a test runner has one such process for each processor. */
const MAX_WORKERS = 8;
/** No other client waits for its turn here, so this only has to end a shader that never does. */
const MAX_CALL_SECONDS = 60;

/** Starts sessions and their workers, with no HTTP and no log. `onFailure` gets the errors that a server would log. */
export function startService(onFailure: (cause: string | undefined) => void): Dial {
  const { maxSide, maxBatch } = EMBEDDED_LIMITS;
  const given = resolveSettings({
    maxSide,
    maxSessionMemory: maxBatch,
    maxCallTime: MAX_CALL_SECONDS,
    logLevel: 'error',
  });
  const settings = { ...given, workers: Math.min(given.workers, MAX_WORKERS) };
  const write = (line: string): void => onFailure(JSON.parse(line).err?.message);
  const service = new Service(new Environment(settings, createLog(settings, { write, onRecovery: undefined })));
  service.pool.startAll();
  return (session, events) => connectDirectly(events, (transport) => service.accept(transport, { session }));
}
