import { badRequest, messageOf, TeleglError } from '../../protocol/wire/errors.ts';
import type { Refusal } from '../../protocol/wire/messages.ts';
import type { FramebufferConfig, Rect } from '../../protocol/wire/options.ts';
import { APIS, DEFAULT_API } from '../api/registry.ts';
import { box, contains, rectOf } from '../base/box.ts';
import { Budget, isAllocationFailure, OutOfMemory, type ServerMemory, SystemOutOfMemory } from '../base/budget.ts';
import { timeGivenAway } from '../base/give-way.ts';
import type { Task } from '../base/task.ts';
import { DamageTracker } from '../display/damage.ts';
import { Desktop } from '../display/desktop.ts';
import type { Drawable } from '../display/drawable.ts';
import { takePicture } from '../display/frame.ts';
import { Framebuffer } from '../display/framebuffer.ts';
import type { Helpers } from '../renderer/binning/tile-work.ts';
import { type Device, ShaderTimeout, ShaderTooComplex } from '../renderer/device.ts';
import { SoftwareDevice } from '../renderer/software-device.ts';
import { fromSections, toSections } from '../store/sections.ts';
import { HostedClient, type UnfinishedBatch } from './hosted-client.ts';
import type { Post, Reply, Request, SessionNews, ToWorker, WorkerSetup } from './messages.ts';
import { formatOf, restoreDesktop, type SavedDesktop, saveDesktop } from './saved-desktop.ts';
import { buffersIn } from './transfer.ts';

/** Jobs run one at a time, so no job sees another half done. */
interface Job {
  readonly task: Task;
  /** Whose batch it is. */
  readonly client?: HostedClient;
}

/**
 * Turns a fault of the client's making, or a shortage, into a refusal. Any other error is the server's own, and is
 * thrown again. `shortage` is the code to use for memory that the system refused.
 */
function refusalOf(error: unknown, shortage: Refusal['code']): Refusal {
  if (error instanceof TeleglError) return { code: error.code, message: error.message };
  if (error instanceof SystemOutOfMemory) return { code: shortage, message: error.message };
  if (error instanceof OutOfMemory || error instanceof ShaderTimeout || error instanceof ShaderTooComplex)
    return { code: 'LIMIT_EXCEEDED', message: error.message };
  if (isAllocationFailure(error)) return { code: shortage, message: `the system refused memory: ${messageOf(error)}` };
  throw error;
}

/** A session as its worker sees it: a framebuffer, its clients, and the jobs that wait. */
export class HostedSession {
  readonly #budget: Budget;
  readonly #clients = new Map<number, HostedClient>();
  #device: Device | undefined;
  #desktop!: Desktop;
  #waiting: Job[] = [];
  #running: Job | undefined;
  #damage: DamageTracker | undefined;
  #interrupted: [HostedClient, UnfinishedBatch] | undefined;
  #isDamageAwaited = false;
  /** Whose drawing the device's queue holds, and whether that client has had a turn of the event loop to send more. */
  #drawer: HostedClient | undefined;
  #hasWaitedForMore = false;
  #turns = 0;
  #lastRequestTurn = 0;

  constructor(
    readonly id: number,
    private readonly setup: WorkerSetup,
    memory: ServerMemory,
    private readonly post: Post,
    private readonly helpers: Helpers | undefined,
  ) {
    this.#budget = new Budget(setup.maxSessionMemory, memory);
  }

  receive(message: Exclude<ToWorker, { type: 'destroy' }>): void {
    if (message.type === 'request' && message.request.name === 'save') this.#stop();
    if (message.type === 'request')
      return void this.#waiting.push({ task: this.#respond(message.id, message.request) });
    const client = this.#clients.get(message.client);
    if (!client) return;
    if (message.type === 'leave') return this.#remove(client);
    client.release(message.released);
    if (message.type === 'batch')
      this.#waiting.push({ client, task: this.#reply(client, client.run(message.sequence, message.bytes)) });
  }

  /** Works until the deadline. Returns whether there is more to do. */
  run(deadline: number): boolean {
    for (let now = performance.now(); now < deadline; ) {
      if (!this.#running && this.#waitsForMore()) return true;
      this.#running ??= this.#takeJob();
      if (!this.#running) return false;
      const { task, client } = this.#running;
      const start = now - timeGivenAway();
      try {
        if (task.next().done) this.#finishJob();
        now = performance.now();
        if (client && client.spend(now - timeGivenAway() - start) > this.setup.maxCallTime * 1000) {
          throw new TeleglError(
            'LIMIT_EXCEEDED',
            `a call took more than ${this.setup.maxCallTime} s of processor time (--max-call-time)`,
          );
        }
      } catch (error) {
        if (!client) throw error;
        const refusal = refusalOf(error, 'LIMIT_EXCEEDED');
        if (!this.#clients.has(client.id)) this.#abandonJob();
        else {
          this.#tell({ type: 'expelled', client: client.id, refusal });
          this.#remove(client, true);
        }
      }
    }
    return true;
  }

  /** Returns how much memory it held. */
  close(): number {
    return this.#budget.close();
  }

  /** A frame often comes in several batches, and draws faster if its queue is not emptied after each. */
  #waitsForMore(): boolean {
    if (this.#hasWaitedForMore || this.#waiting.length > 0 || !this.#device?.isBusy) return false;
    this.#hasWaitedForMore = true;
    return true;
  }

  /** Clients and requests take turns, so that a long queue of one holds the others up by one batch at most. */
  #takeJob(): Job | undefined {
    const turnOf = ({ client }: Job): number => client?.lastTurn ?? this.#lastRequestTurn;
    let next: Job | undefined;
    for (const job of this.#waiting) if (!job.client?.isBlocked && (!next || turnOf(job) < turnOf(next))) next = job;
    // Nobody else sees the session until all that a client has drawn is in the framebuffer.
    if (this.#device?.isBusy && !(next?.client && next.client === this.#drawer))
      return { task: this.#device.finish(), client: this.#drawer };
    if (!next) return undefined;
    this.#drawer = next.client;
    this.#hasWaitedForMore = false;
    this.#waiting.splice(this.#waiting.indexOf(next), 1);
    if (next.client) next.client.lastTurn = ++this.#turns;
    else this.#lastRequestTurn = ++this.#turns;
    return next;
  }

  #tell(news: SessionNews, transfer?: ArrayBuffer[]): void {
    this.post({ session: this.id, ...news }, transfer);
  }

  /**
   * Drops the batches that wait, which their clients will send again, and has the running one stop between commands.
   */
  #stop(): void {
    this.#waiting = this.#waiting.filter(({ client }) => !client);
    this.#running?.client?.batch?.interrupt();
  }

  *#reply(client: HostedClient, batch: Task<Reply | undefined>): Task {
    const reply = yield* batch;
    if (reply) this.#tell({ type: 'reply', client: client.id, ...reply }, buffersIn(reply.answers));
  }

  *#respond(id: number, request: Request): Task {
    try {
      const value = yield* this.#answer(request);
      this.post({ type: 'response', session: this.id, id, value }, buffersIn(value));
    } catch (error) {
      this.post({ type: 'response', session: this.id, id, refusal: refusalOf(error, 'UNAVAILABLE') });
    }
  }

  *#answer({ name, args }: Request): Task<unknown> {
    switch (name) {
      case 'create':
        return yield* this.#create(...args);
      case 'join':
        return yield* this.#join(...args);
      case 'update': {
        this.#damage ??= new DamageTracker(this.#desktop.framebuffer);
        const updates = yield* this.#damage.update(...args);
        this.#isDamageAwaited = true;
        return updates;
      }
      case 'frame':
        // The main thread accounts for the memory of the pictures that it asks for.
        return yield* takePicture(this.#desktop.framebuffer, ...args, () => {});
      case 'save': {
        const saved = yield* saveDesktop(this.#desktop, this.#clients.values());
        return {
          desktop: toSections(saved),
          format: formatOf(saved),
          running: saved.clients.find(({ batch }) => batch)?.id,
        };
      }
      case 'restore':
        this.#interrupted = yield* restoreDesktop(this.#desktop, this.#clients, fromSections<SavedDesktop>(...args));
        return;
      case 'resume':
        return this.#resume();
      case 'unwatch':
        this.#damage?.free();
        this.#damage = undefined;
    }
  }

  #resume(): void {
    const [client, batch] = this.#interrupted ?? [];
    if (client && batch) this.#waiting.unshift({ client, task: this.#reply(client, client.resume(batch)) });
    this.#interrupted = undefined;
  }

  /** Viewers see the session only between jobs, so never half a swap or half a batch. */
  #finishJob(): void {
    this.#running = undefined;
    if (!this.#isDamageAwaited || !(this.#device?.isBusy || this.#damage?.isBehind)) return;
    this.#isDamageAwaited = false;
    this.#tell({ type: 'damaged' });
  }

  #clientWith(drawable: Drawable): HostedClient | undefined {
    return [...this.#clients.values()].find(({ context }) => context.drawable === drawable);
  }

  *#create(config: FramebufferConfig): Task<undefined> {
    this.#device = new SoftwareDevice(this.#budget, this.helpers);
    const framebuffer = new Framebuffer(config, this.#device);
    yield* framebuffer.resize(config.width, config.height);
    this.#desktop = new Desktop(framebuffer, this.setup.maxSide, {
      event: (drawable, event) => {
        const client = this.#clientWith(drawable);
        if (client) this.#tell({ type: 'event', client: client.id, event });
      },
      restacked: () => {
        const owners = new Map([...this.#clients.values()].map(({ id, context }) => [context.drawable, id]));
        const windows = this.#desktop.windows.map((drawable) => ({
          client: owners.get(drawable) ?? 0,
          rect: rectOf(drawable.window),
        }));
        this.#tell({ type: 'windows', windows });
      },
      resized: () => this.#tell({ type: 'resized', config: framebuffer.config }),
    });
  }

  *#join(id: number, window: Rect | undefined, isOneCall: boolean, api = DEFAULT_API): Task<undefined> {
    const desktop = this.#desktop;
    const { bounds } = desktop.framebuffer;
    const wanted = window && box(window.x, window.y, window.width, window.height);
    if (wanted && !contains(bounds, wanted))
      throw badRequest(`the window must lie inside the ${bounds.right} by ${bounds.top} framebuffer`);
    const drawable = desktop.open();
    drawable.window = wanted ?? bounds;
    try {
      this.#clients.set(id, new HostedClient(id, api, APIS[api].createContext(drawable, desktop), isOneCall));
    } catch (error) {
      yield* desktop.close(drawable);
      throw error;
    }
    if (wanted) yield* desktop.moveWindow(drawable, wanted);
  }

  #remove(client: HostedClient, isExpelled = false): void {
    this.#clients.delete(client.id);
    this.#waiting = this.#waiting.filter((job) => job.client !== client);
    // The queued drawing of an acknowledged batch is kept, unless that drawing is why the client was ended. It still
    // counts as the client's work, so the limits apply to it.
    if (this.#running?.client === client && (isExpelled || client.batch !== undefined)) this.#abandonJob();
    this.#waiting.unshift({ task: this.#cleanUpAfter(client) });
  }

  #abandonJob(): void {
    this.#running?.task.return();
    this.#running = undefined;
    this.#device?.abandon();
  }

  *#cleanUpAfter(client: HostedClient): Task {
    client.close();
    yield* this.#desktop.close(client.context.drawable);
  }
}
