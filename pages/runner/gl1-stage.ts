import { type ConnectOptions, type Context, connect } from '../../client/browser.ts';
import { enumName } from '../../protocol/gl/names.ts';
import type { BufferName } from '../../protocol/wire/options.ts';
import type { Draw, Gl1Example } from '../example.ts';
import { DEFAULT_SIZE, type Run, type Stage } from './stage.ts';
import { describe } from './user-code.ts';

/** The contexts of an OpenGL 1.1 example. */
export class Gl1Stage implements Stage {
  readonly #contexts = new Set<Context>();
  readonly #disconnected = new Set<Context>();
  #main!: Context;

  constructor(
    private readonly example: Gl1Example,
    private readonly run: Run,
  ) {}

  get isOpen(): boolean {
    return this.#contexts.has(this.#main);
  }

  async setUp(): Promise<Draw | undefined> {
    const options = { ...DEFAULT_SIZE, ...this.example.options };
    // The session may still show the last run.
    const eraser = await this.#open(options);
    eraser.drawBuffer(eraser.FRONT_AND_BACK);
    eraser.clear(
      eraser.COLOR_BUFFER_BIT | eraser.DEPTH_BUFFER_BIT | eraser.STENCIL_BUFFER_BIT | eraser.ACCUM_BUFFER_BIT,
    );
    await eraser.close();

    this.#main = await this.#open(options);
    this.#main.on('close', (error) => error || this.run.finished());
    this.run.started();
    return this.example.default(this.#main, (window) => this.#open({ window }));
  }

  /** A context that has ended says so in its `close` event. */
  ready(): Promise<unknown> {
    return Promise.allSettled(Array.from(this.#contexts, (gl) => gl.ready()));
  }

  inspect(buffer: BufferName): Promise<Uint8Array> {
    return this.#main.frame({ buffer });
  }

  close(): Promise<unknown> {
    return Promise.allSettled(Array.from(this.#contexts, (gl) => gl.close()));
  }

  async #open(options: ConnectOptions): Promise<Context> {
    const { run } = this;
    const gl = await connect(run.server, { ...options, session: run.session, token: run.token });
    const follow = (change: 'add' | 'delete') => (): void => {
      this.#disconnected[change](gl);
      run.setConnected(this.#disconnected.size === 0);
    };
    gl.on('glError', ({ code, call, message }) => run.report(`${enumName(code)} in ${call}: ${message}`));
    gl.on('disconnect', follow('add'));
    gl.on('reconnect', follow('delete'));
    gl.on('close', (error) => {
      this.#contexts.delete(gl);
      this.#disconnected.delete(gl);
      if (error) run.report(describe(error), true);
    });
    this.#contexts.add(gl);
    return gl;
  }
}
