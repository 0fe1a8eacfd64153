import { encode } from '../../protocol/wire/codec.ts';
import type { Refusal } from '../../protocol/wire/messages.ts';
import { completeConfig } from '../../protocol/wire/options.ts';
import { APIS, DEFAULT_API } from '../api/registry.ts';
import { ServerMemory } from '../base/budget.ts';
import { HostedSession } from './hosted-session.ts';
import type { Request, WorkerSetup } from './messages.ts';

const BYTES = 1 << 24;

/**
 * Draws a picture that nobody sees, because the first run of the generators and the code around them takes three times
 * as long as later ones. Returns a refusal if the worker could not make a session.
 */
export function warmUp(setup: WorkerSetup): Refusal | undefined {
  let refusal: Refusal | undefined;
  const session = new HostedSession(
    0,
    { ...setup, maxSessionMemory: BYTES },
    new ServerMemory(BYTES),
    (message) => {
      if (message.type === 'response') refusal = message.refusal;
    },
    undefined,
  );
  const requests: Request[] = [
    { name: 'create', args: [completeConfig({ width: 1, height: 1 })] },
    { name: 'join', args: [0, undefined, false] },
  ];
  for (const request of requests) {
    session.receive({ type: 'request', session: 0, id: 0, request });
    session.run(Number.POSITIVE_INFINITY);
    if (refusal) return refusal;
  }
  const bytes = encode(['batch', 1, 0, APIS[DEFAULT_API].warmUpCalls]);
  session.receive({ type: 'batch', session: 0, client: 0, sequence: 1, bytes, released: 0 });
  while (session.run(Number.POSITIVE_INFINITY));
  session.close();
  return undefined;
}
