export class WebGLContextEvent extends Event {
  readonly #statusMessage: string;

  constructor(type: string, init?: WebGLContextEventInit) {
    super(type, init);
    this.#statusMessage = `${init?.statusMessage ?? ''}`;
  }

  get statusMessage(): string {
    return this.#statusMessage;
  }

  get [Symbol.toStringTag](): string {
    return 'WebGLContextEvent';
  }
}

// Minifying renames the class.
Object.defineProperty(WebGLContextEvent, 'name', { value: 'WebGLContextEvent' });
