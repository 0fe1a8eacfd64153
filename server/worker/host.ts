import { ServerMemory } from '../base/budget.ts';
import { isWorthFreeing, passedThrough } from '../base/garbage.ts';
import { Collector } from './collector.ts';
import { HostedSession } from './hosted-session.ts';
import type { Post, ToWorker, WorkerSetup } from './messages.ts';
import { TileSharing } from './tile-sharing.ts';

/** How long one session runs before the next has a turn. */
const SLICE_MS = 3;

/** The sessions of one worker, and whose turn it is. */
export class Host {
  readonly #sessions = new Map<number, HostedSession>();
  /** Those that have used up a slice and have more to do, in the order of their next turns. */
  readonly #busy = new Set<HostedSession>();
  readonly #memory: ServerMemory;
  readonly #collector = new Collector();
  readonly #sharing: TileSharing | undefined;
  #isTurnDue = false;

  constructor(
    private readonly setup: WorkerSetup,
    private readonly post: Post,
  ) {
    this.#memory = new ServerMemory(setup.maxMemory, setup.memoryCounters, setup.slot);
    if (setup.sharingChannel) {
      this.#sharing = new TileSharing(setup.sharingChannel, {
        isIdle: () => this.#busy.size === 0,
        dropped: (bytes) => this.#collector.dropped(bytes),
      });
    }
  }

  receive(message: ToWorker): void {
    if (message.type === 'request' && message.request.name === 'create') {
      const id = message.session;
      this.#sessions.set(id, new HostedSession(id, this.setup, this.#memory, this.post, this.#sharing?.helpersFor(id)));
    }
    if (message.type === 'batch' && !isWorthFreeing(message.bytes)) passedThrough(message.bytes.length);
    const session = this.#sessions.get(message.session);
    if (!session) return;
    if (message.type === 'destroy') return this.#destroy(session);
    this.#guard(session, () => {
      session.receive(message);
      // A session that was idle goes first, so light work never queues behind heavy work.
      if (!this.#busy.has(session)) this.#runSlice(session);
    });
  }

  #runSlice(session: HostedSession): void {
    if (session.run(performance.now() + SLICE_MS)) this.#busy.add(session);
    this.#scheduleTurn();
  }

  #scheduleTurn(): void {
    if (this.#isTurnDue || this.#busy.size === 0) return;
    this.#isTurnDue = true;
    setImmediate(() => {
      this.#isTurnDue = false;
      const [next] = this.#busy;
      if (this.#busy.delete(next)) this.#guard(next, () => this.#runSlice(next));
    });
  }

  /** A fault of ours in one session ends that session alone. */
  #guard(session: HostedSession, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.post({
        type: 'crashed',
        session: session.id,
        error: error instanceof Error ? error : new Error(String(error)),
      });
      this.#destroy(session);
      this.#scheduleTurn();
    }
  }

  #destroy(session: HostedSession): void {
    this.#sessions.delete(session.id);
    this.#busy.delete(session);
    this.#sharing?.recall(session.id);
    this.#collector.dropped(session.close());
  }
}
