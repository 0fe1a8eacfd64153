// The object behind a context's methods. It runs each command's rule and records the command. It also shows pictures,
// keeps the GL errors, and handles the loss and restoring of the context.
import type { Command } from '../../protocol/webgl/commands.ts';
import { COMMANDS } from '../../protocol/webgl/commands.ts';
import { enumName, GL } from '../../protocol/webgl/constants.ts';
import { messageOf } from '../../protocol/wire/errors.ts';
import type { Answer } from '../../protocol/wire/messages.ts';
import { GlError, invalidOperation } from '../../webgl/errors.ts';
import type { Attachment, Image } from '../../webgl/objects.ts';
import { RULE_OF } from '../../webgl/rules/index.ts';
import { State } from '../../webgl/state.ts';
import { imageOf } from '../../webgl/targets.ts';
import type { Attributes } from './attributes.ts';
import { WebGLContextEvent } from './context-event.ts';
import type { ContextHost, ContextLink, SourceOptions } from './host.ts';
import { WeakObjectTable } from './object-table.ts';
import type { OnAnswer } from './recorder.ts';
import { BATCH_OVERHEAD, Recorder } from './recorder.ts';
import { Results } from './results.ts';

const MAX_WARNINGS = 32;
const MAX_REMEMBERED_BYTES = 1 << 16;

export class Client {
  state!: State;
  objects!: WeakObjectTable;
  recorder!: Recorder;
  results!: Results;
  isLost = false;
  /** The extension objects that the program has been given. */
  readonly extensions = new Map<string, object>();
  lastName = 0;
  unpackColorSpace: SourceOptions['colorSpace'] = 'srgb';
  /** Nothing has been drawn into the drawing buffer since it got its size. */
  isBlank = true;
  /** The picture has been shown and is not preserved. The server keeps it until the drawing buffer is next used. */
  isStale = false;
  #isDrawn = false;
  #isResized = false;
  #isTurnScheduled = false;
  #mayRestore = false;
  #errors: number[] = [];
  #warnings = 0;
  #lastRead: { request: string; answer: Uint8Array } | undefined;

  constructor(
    readonly host: ContextHost,
    readonly version: 1 | 2,
    readonly attributes: Attributes,
  ) {
    this.#start();
  }

  /** The colours of the drawing buffer. */
  get picture(): Image {
    return imageOf(this.state.drawingBuffer.attachments[0] as Attachment) as Image;
  }

  /** Runs a command's rule, which may throw a GlError. */
  check(command: Command, args: unknown[]): void {
    RULE_OF[command.opcode](this.state, ...args);
  }

  run(command: Command, args: unknown[], onAnswer?: OnAnswer): void {
    this.check(command, args);
    this.recorder.record(command, args, onAnswer);
  }

  /**
   * Runs a command whose rule marks the state as dirty whenever it changes anything. If nothing changed, the command is
   * not sent.
   */
  set(command: Command, args: unknown[]): void {
    this.state.dirty = 0;
    this.check(command, args);
    if (this.state.dirty) this.recorder.record(command, args);
  }

  /** Runs a command whose last argument is data of any length. */
  upload(command: Command, args: unknown[]): void {
    const { length } = args.at(-1) as Uint8Array;
    const { maxBatch } = this.host.limits;
    if (length + Math.min(BATCH_OVERHEAD, maxBatch / 2) > maxBatch)
      throw new GlError(GL.OUT_OF_MEMORY, `${length} bytes are more than the server takes at once`);
    this.run(command, args);
  }

  /** Runs a command that writes to the draw framebuffer. */
  draw(command: Command, args: unknown[]): void {
    this.check(command, args);
    if (this.state.drawFramebuffer === this.state.drawingBuffer && !this.#isDrawn) {
      this.#clearIfStale();
      this.isBlank = false;
      this.#isDrawn = true;
      this.scheduleTurn();
    }
    this.recorder.record(command, args);
  }

  /** Call it before a command that reads the read framebuffer on the server. */
  prepareToRead(): void {
    if (this.state.readFramebuffer === this.state.drawingBuffer) this.#clearIfStale();
  }

  /** Records a command whose rule has passed, and blocks for its answer. */
  waitFor(command: Command, args: unknown[]): Answer | undefined {
    let result: Answer | undefined;
    this.recorder.record(command, args, (answer) => {
      result = answer;
    });
    this.recorder.wait();
    return result;
  }

  /**
   * Like `waitFor`, but for reading the context's own pixels or bytes. Only the context's commands change those, so a
   * read that repeats the last one needs no round trip. That happens when a pointer rests on a still scene.
   */
  read(command: Command, args: number[]): Answer | undefined {
    const request = (): string => `${this.recorder.batches} ${command.opcode} ${args}`;
    if (this.#lastRead?.request === request()) return this.#lastRead.answer;
    const answer = this.waitFor(command, args);
    const isSmall = answer instanceof Uint8Array && answer.length <= MAX_REMEMBERED_BYTES;
    this.#lastRead = isSmall ? { request: request(), answer } : undefined;
    return answer;
  }

  /** Resizes the drawing buffer. A size that is too large for the server is reduced to one that fits. */
  resize(width = this.host.canvas.width, height = this.host.canvas.height, format = this.picture.internalFormat): void {
    const size = [width, height].map((side) => Math.max(1, Math.min(side | 0, this.state.maxSide)));
    const { picture, isBlank } = this;
    const isSame = picture?.width === size[0] && picture.height === size[1] && picture.internalFormat === format;
    if (!isSame) this.run(COMMANDS.drawingBufferStorage, [format, ...size]);
    else if (!isBlank) this.run(COMMANDS.clearDrawingBuffer, []);
    this.isBlank = true;
    this.isStale = false;
    this.#isDrawn = false;
    if (!isBlank || (!isSame && this.recorder.isOpen)) {
      // The resized, empty canvas counts as a new picture, and replaces the one that is shown.
      this.#isResized = true;
      this.scheduleTurn();
    }
  }

  raise(method: string, { code, message }: GlError): void {
    if (!this.#errors.includes(code)) this.#errors.push(code);
    if (this.#warnings < MAX_WARNINGS) this.warn(`${enumName(code)}: ${method}: ${message}`);
  }

  warn(text: string): void {
    if (++this.#warnings > MAX_WARNINGS) return;
    const last = this.#warnings === MAX_WARNINGS ? '. No more errors of this context will be reported.' : '';
    console.warn(`WebGL: ${text}${last}`);
  }

  takeError(): number {
    return this.#errors.shift() ?? GL.NO_ERROR;
  }

  /** Arranges for pending work to be done once control has returned to the event loop. */
  scheduleTurn(): void {
    if (this.#isTurnScheduled) return;
    this.#isTurnScheduled = true;
    this.host.schedulePresent(() => this.#turn());
  }

  /**
   * Loses the context (WebGL 1.0, section 5.15.2). With `recovers`, it is restored by itself if the program allows
   * that.
   */
  lose(cause: string, recovers = false): void {
    if (this.isLost) return;
    this.isLost = true;
    this.#errors = [GL.CONTEXT_LOST_WEBGL];
    this.#mayRestore = false;
    this.recorder.close();
    for (const name of this.extensions.keys()) if (name !== 'WEBGL_lose_context') this.extensions.delete(name);
    if (recovers) console.warn(`WebGL: CONTEXT_LOST_WEBGL: ${cause}`);
    setTimeout(() => {
      this.#mayRestore = !this.#dispatch('webglcontextlost', cause);
      if (this.#mayRestore && recovers) this.host.whenReachable().then(() => this.#restore());
    });
  }

  requestRestore(): void {
    if (!this.isLost || !this.#mayRestore) throw invalidOperation('the context is not lost, or may not be restored');
    setTimeout(() => this.#restore());
  }

  #restore(): void {
    if (!this.isLost || !this.#mayRestore) return;
    this.isLost = false;
    this.#errors = [];
    this.#start();
    this.#dispatch('webglcontextrestored', '');
  }

  #dispatch(type: string, statusMessage: string): boolean {
    return this.host.canvas.dispatchEvent(new WebGLContextEvent(type, { statusMessage, cancelable: true }));
  }

  #start(): void {
    const { alpha, depth, stencil, antialias, premultipliedAlpha } = this.attributes;
    const state = new State(this.host.limits.maxSide);
    this.state = state;
    this.objects = state.objects = new WeakObjectTable((name) => {
      if (this.state === state && !this.isLost) this.recorder.record(COMMANDS.delete, [{ name }]);
    });
    this.#lastRead = undefined;
    this.results = new Results(this);
    this.recorder = new Recorder({
      openLink: () => this.#openLink(state),
      onPending: () => this.scheduleTurn(),
      onError: ([, code, command, message]) => this.raise(command, new GlError(code, message)),
    });
    this.isBlank = true;
    this.#isResized = false;
    this.run(COMMANDS.initialize, [this.version, alpha, depth, stencil, antialias, premultipliedAlpha]);
    this.resize(undefined, undefined, alpha ? GL.RGBA8 : GL.RGB8);
    for (const command of [COMMANDS.viewport, COMMANDS.scissor])
      this.run(command, [0, 0, this.picture.width, this.picture.height]);
  }

  #openLink(state: State): ContextLink | undefined {
    const onLost = (cause: string): void => {
      if (this.state === state) this.lose(cause, true);
    };
    try {
      return this.host.openLink(onLost);
    } catch (error) {
      return void onLost(messageOf(error));
    }
  }

  #clearIfStale(): void {
    if (this.isStale) this.run(COMMANDS.clearDrawingBuffer, []);
    this.isStale = false;
  }

  #turn(): void {
    const shows = this.#isDrawn || this.#isResized;
    if (!this.isLost) {
      this.results.turn();
      if (shows) this.run(COMMANDS.present, []);
      this.isStale ||= this.#isDrawn && !this.attributes.preserveDrawingBuffer && this.host.isDisplayed !== false;
    }
    this.#isTurnScheduled = this.#isDrawn = this.#isResized = false;
    if (this.isLost) return;
    if (shows) this.host.presented(new Promise((resolve) => this.recorder.send(() => resolve())));
    else this.recorder.send();
  }
}
