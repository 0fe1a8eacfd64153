import { ServerMemory } from '../base/budget.ts';
import { isWorthFreeing, passedThrough } from '../base/garbage.ts';
import { setServingOfOthers, timeGivenAway } from '../base/give-way.ts';
import { Collector } from './collector.ts';
import { HostedSession } from './hosted-session.ts';
import type { Post, ToWorker, WorkerSetup } from './messages.ts';
import { TileSharing } from './tile-sharing.ts';

/** How long one session runs before the next has a turn. */
const SLICE_MS = 3;
/**
 * A session whose last slice took longer than this is probably compiling. It does not get a turn nested inside another
 * session that is compiling.
 */
const LONG_SLICE_MS = 30;
/** How many sessions may be in a slice at once, each within the last. The worker's stack has room for that many. */
const MAX_NESTED = 8;

/** The sessions of one worker, and whose turn it is. */
export class Host {
  readonly #sessions = new Map<number, HostedSession>();
  /** The sessions that have used up a slice and have more to do, in the order of their next turns. */
  readonly #busy = new Set<HostedSession>();
  /** The sessions that are in a slice now, each with the messages that have come for it meanwhile. */
  readonly #running = new Map<HostedSession, ToWorker[]>();
  readonly #slow = new WeakSet<HostedSession>();
  readonly #memory: ServerMemory;
  readonly #collector = new Collector();
  readonly #sharing: TileSharing | undefined;
  #isTurnDue = false;

  /** `nextMessage` takes a message that the event loop has not delivered yet. */
  constructor(
    private readonly setup: WorkerSetup,
    private readonly post: Post,
    private readonly nextMessage: () => ToWorker | undefined,
  ) {
    setServingOfOthers(() => this.#serveOthers());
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
    const session = this.#sessions.get(message.session);
    const postponed = session && this.#running.get(session);
    if (postponed) return void postponed.push(message);
    if (message.type === 'batch' && !isWorthFreeing(message.bytes)) passedThrough(message.bytes.length);
    if (!session) return;
    if (message.type === 'destroy') return this.#destroy(session);
    this.#guard(session, () => session.receive(message));
    if (this.#busy.has(session) || !this.#sessions.has(session.id)) return;
    // A session that was idle goes first, so light work never queues behind heavy work.
    if (this.#mayRunNow(session)) this.#runSlice(session);
    else this.#busy.add(session);
  }

  #mayRunNow(session: HostedSession): boolean {
    return this.#running.size === 0 || !this.#slow.has(session);
  }

  #runSlice(session: HostedSession): void {
    const postponed: ToWorker[] = [];
    const [start, givenBefore] = [performance.now(), timeGivenAway()];
    this.#busy.delete(session);
    this.#running.set(session, postponed);
    this.#guard(session, () => session.run(start + SLICE_MS) && this.#busy.add(session));
    this.#running.delete(session);
    const ownTime = performance.now() - start - (timeGivenAway() - givenBefore);
    this.#slow[ownTime > LONG_SLICE_MS ? 'add' : 'delete'](session);
    // The session must not jump the queue again for the messages that waited, or it could keep the worker for ever.
    if (postponed.length > 0 && this.#sessions.has(session.id)) this.#busy.add(session);
    for (const message of postponed) this.receive(message);
    this.#scheduleTurn();
  }

  /** Does what the event loop would, from within a slice that cannot pause. */
  #serveOthers(): void {
    if (this.#running.size >= MAX_NESTED) return;
    const deadline = performance.now() + SLICE_MS;
    for (let message = this.nextMessage(); message; message = this.nextMessage()) {
      this.receive(message);
      if (performance.now() > deadline) break;
    }
    // The deeper levels of nesting are reserved for sessions that were idle.
    const next = this.#running.size < MAX_NESTED / 2 && [...this.#busy].find((session) => this.#mayRunNow(session));
    if (next) this.#runSlice(next);
  }

  #scheduleTurn(): void {
    if (this.#isTurnDue || this.#busy.size === 0) return;
    this.#isTurnDue = true;
    setImmediate(() => {
      this.#isTurnDue = false;
      const [next] = this.#busy;
      if (next) this.#runSlice(next);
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
    }
  }

  #destroy(session: HostedSession): void {
    this.#sessions.delete(session.id);
    this.#busy.delete(session);
    this.#sharing?.recall(session.id);
    this.#collector.dropped(session.close());
  }
}
