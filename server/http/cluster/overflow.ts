// A server that is short of room passes new sessions and renders on to one that has more. A load balancer cannot do
// this: whether a socket needs a new session shows only after the handshake, and a long request cannot be sent twice.
import { errorCodes, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import type { Hello } from '../../../protocol/wire/messages.ts';
import type { Connection } from '../../sessions/connection/connection.ts';
import { HEADROOM_LEVELS, type Headroom } from '../../sessions/registry.ts';
import type { Service } from '../../sessions/service.ts';
import { offerSocket, PEER_TIMEOUT_MS, relayRequest, wasForwarded } from './peers.ts';

/** The header in which /readyz reports the server's headroom. */
export const HEADROOM_HEADER = 'telegl-room';

/** Asks a peer for its headroom. A server of version 0.1 does not report any, and is taken to have a little. */
async function headroomOf(peer: string): Promise<Headroom> {
  try {
    const response = await fetch(`${peer}/readyz`, { signal: AbortSignal.timeout(PEER_TIMEOUT_MS), redirect: 'error' });
    await response.arrayBuffer();
    return response.ok
      ? (HEADROOM_LEVELS.find((headroom) => headroom === response.headers.get(HEADROOM_HEADER)) ?? 'little')
      : 'none';
  } catch {
    return 'none';
  }
}

/** The peers that have more headroom than this, best first. Ties are broken at random, which spreads the load. */
export async function peersWithMore(headroom: Headroom, { store }: Service): Promise<string[]> {
  const peers = (await store?.peers().catch(() => [])) ?? [];
  const ranked = await Promise.all(
    peers.map(async (peer) => ({
      peer,
      rank: HEADROOM_LEVELS.indexOf(await headroomOf(peer)),
      tieBreaker: Math.random(),
    })),
  );
  return ranked
    .filter(({ rank }) => rank > HEADROOM_LEVELS.indexOf(headroom))
    .sort((a, b) => b.rank - a.rank || a.tieBreaker - b.tieBreaker)
    .map(({ peer }) => peer);
}

/** Offers a connection to each peer that has more than `headroom`, and resolves to whether one took it. */
export async function overflowSocket(
  service: Service,
  connection: Connection,
  session: string,
  hello: Hello,
  headroom: Headroom,
): Promise<boolean> {
  for (const peer of await peersWithMore(headroom, service))
    if (await offerSocket(connection, peer, session, hello, service.environment.log)) return true;
  return false;
}

/** Passes on the requests that would need a new session: renders, and frames of saved sessions. */
export function addOverflow(app: FastifyInstance, service: Service): void {
  const { registry, environment } = service;
  const isCandidate = ({ routeOptions, headers }: FastifyRequest, route: string): boolean =>
    routeOptions.url === route && !wasForwarded(headers) && registry.headroom !== 'plenty';

  async function forward(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const [peer] = await peersWithMore(registry.headroom, service);
    if (peer) await relayRequest(peer, request, reply, environment.log);
  }

  // This runs after the token is checked, and before any of the body is read.
  app.addHook('preParsing', async (request, reply) => {
    if (!isCandidate(request, '/v1/render')) return;
    // A peer would hang up in the middle of the upload, and its reason could be lost.
    if (Number(request.headers['content-length']) > environment.settings.maxMessage)
      throw new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE();
    await forward(request, reply);
  });
  app.addHook<{ Params: { name: string } }>('preHandler', async (request, reply) => {
    if (isCandidate(request, '/v1/sessions/:name/frame') && (await registry.needsCapacity(request.params.name, false)))
      await forward(request, reply);
  });
}
