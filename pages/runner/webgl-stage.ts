import { install } from '../../client/webgl/page/install.ts';
import { remoteOf } from '../../client/webgl/page/remote-canvas.ts';
import { RemoteServer } from '../../client/webgl/page/remote-server.ts';
import { watchedElsewhere } from '../../client/webgl/page/screen.ts';
import type { Draw, WebGLExample } from '../example.ts';
import { DEFAULT_SIZE, type Run, type Stage } from './stage.ts';

/** The context says goodbye in a request of its own, which needs a moment to leave the worker. */
const GOODBYE_MS = 50;

/**
 * The canvas of a WebGL example. The page shows its session as any viewer would, so the canvas itself gets no pictures.
 */
export class WebGLStage implements Stage {
  isOpen = true;
  #uninstall = (): void => {};

  constructor(
    private readonly example: WebGLExample,
    private readonly run: Run,
  ) {}

  async setUp(): Promise<Draw | undefined> {
    const { server: url, token, session, report } = this.run;
    const { width, height } = { ...DEFAULT_SIZE, ...this.example.options };
    // Checking first shows the user the cause of a refusal, where getContext would only return null.
    await new RemoteServer(url, token, session).checkLater();
    this.#uninstall = install({ url, token, session });
    // WebGL's errors, and libraries' complaints about shaders, go to the console.
    for (const level of ['warn', 'error'] as const) console[level] = (...parts) => report(parts.join(' '));

    const canvas = new OffscreenCanvas(width, height);
    watchedElsewhere.add(canvas);
    canvas.addEventListener('webglcontextlost', (event) => {
      this.isOpen = false;
      report(`The context was lost: ${(event as WebGLContextEvent).statusMessage}`, true);
    });
    const draw = await this.example.default(canvas);
    const { gl } = remoteOf(canvas)?.handle ?? {};
    if (!gl) throw new Error('the code must get a WebGL context of the canvas that it is given');
    gl.finish();
    this.run.started();
    return draw;
  }

  /** Animation frames are held back while the server is behind. */
  async ready(): Promise<void> {}

  close(): Promise<unknown> {
    this.#uninstall();
    return new Promise((resolve) => setTimeout(resolve, GOODBYE_MS));
  }
}
