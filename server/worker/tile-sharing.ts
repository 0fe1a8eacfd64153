// Workers draw one another's tiles when they have nothing else to do.
import { BroadcastChannel } from 'node:worker_threads';
import { Gate } from '../renderer/binning/gate.ts';
import { drawTiles, type Helpers, type OpenWork } from '../renderer/binning/tile-work.ts';
import { type CompiledRoutine, link, type Routine } from '../wasm/cache.ts';

/** A helper's own sessions wait this long at most. */
const SLICE_MS = 1;
/** A memory and its modules are sent again this often, for workers that have started since. */
const RENEWAL_MS = 1000;
/** A helper lets go of a memory that has not been sent for this long, since its worker may have died. */
const LAPSE_MS = 5000;

type Notice = { session: number } & (
  | {
      type: 'offer';
      work: OpenWork;
      /** The memory's current size. Another thread sees a growth only after a delay. */
      bytes: number;
      routines: string[];
      /** These two have only what was not sent before. */
      memory?: WebAssembly.Memory;
      modules: CompiledRoutine[];
    }
  | { type: 'recall' }
);

type Offer = Extract<Notice, { type: 'offer' }>;

interface Loan {
  readonly memory: WebAssembly.Memory;
  readonly routines: Map<string, Pick<Routine, 'run'>>;
  readonly lapse: NodeJS.Timeout;
}

export interface SharingHost {
  isIdle(): boolean;
  /** This thread no longer refers to a memory of this size. */
  dropped(bytes: number): void;
}

export class TileSharing {
  readonly #channel: BroadcastChannel;
  /** For each session, what this worker has sent to the others, and what it has received from them. */
  readonly #sent = new Map<number, { at: number; routines: Set<string> }>();
  readonly #loans = new Map<number, Loan>();

  constructor(
    name: string,
    private readonly host: SharingHost,
  ) {
    this.#channel = new BroadcastChannel(name).unref();
    this.#channel.onmessage = (event): void => this.#receive((event as { data: Notice }).data);
  }

  helpersFor(session: number): Helpers {
    return { offer: (memory, work, routines) => this.#offer(session, memory, work, routines) };
  }

  /** Tells the other workers to let go of a session's memory. */
  recall(session: number): void {
    if (this.#sent.delete(session)) this.#post({ type: 'recall', session });
  }

  #post(notice: Notice): void {
    this.#channel.postMessage(notice);
  }

  #offer(session: number, memory: WebAssembly.Memory, work: OpenWork, routines: readonly Routine[]): void {
    const last = this.#sent.get(session);
    const now = performance.now();
    const sent = last && now - last.at < RENEWAL_MS ? last : { at: now, routines: new Set<string>() };
    this.#sent.set(session, sent);
    const fresh = routines.filter(({ name }) => !sent.routines.has(name));
    for (const { name } of fresh) sent.routines.add(name);
    this.#post({
      type: 'offer',
      session,
      work,
      bytes: memory.buffer.byteLength,
      routines: routines.map(({ name }) => name),
      memory: sent === last ? undefined : memory,
      modules: fresh.map(({ name, module, imports }) => ({ name, module, imports })),
    });
  }

  #receive(notice: Notice): void {
    const { session } = notice;
    if (notice.type === 'recall') return this.#drop(session);
    if (notice.memory) {
      clearTimeout(this.#loans.get(session)?.lapse);
      const lapse = setTimeout(() => this.#drop(session), LAPSE_MS).unref();
      this.#loans.set(session, { memory: notice.memory, routines: new Map(), lapse });
    }
    const loan = this.#loans.get(session);
    if (!loan) return;
    for (const each of notice.modules) loan.routines.set(each.name, link(each, loan.memory));
    this.#help(loan, notice);
  }

  #drop(session: number): void {
    const loan = this.#loans.get(session);
    if (!loan) return;
    clearTimeout(loan.lapse);
    this.#loans.delete(session);
    this.host.dropped(loan.memory.buffer.byteLength);
  }

  #help(loan: Loan, offer: Offer): void {
    const { buffer } = loan.memory;
    const { work } = offer;
    if (!this.host.isIdle() || buffer.byteLength < offer.bytes || !this.#loans.has(offer.session)) return;
    const routines = offer.routines.flatMap((name) => loan.routines.get(name) ?? []);
    const ints = new Int32Array(buffer);
    const gate = new Gate(ints, work.gate);
    if (routines.length < offer.routines.length || !gate.enter(work.ticket)) return;
    const deadline = performance.now() + SLICE_MS;
    try {
      for (const _pause of drawTiles(ints, work, routines, false)) {
        if (!gate.admits(work.ticket)) return;
        if (performance.now() > deadline) return void setImmediate(() => this.#help(loan, offer));
      }
    } catch {
      // The tile is free again. Its owner will meet the same fault, which then ends that session alone.
    } finally {
      gate.leave();
    }
  }
}
