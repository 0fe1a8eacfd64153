import { badRequest, messageOf, type TeleglError } from '../../protocol/wire/errors.ts';
import type { ClientMessage } from '../../protocol/wire/messages.ts';

/** Shows a viewer's pictures in order, while later ones are already being decoded, and acknowledges each. */
export class PictureQueue {
  /** Each connection counts its own pictures. */
  #shown = { count: 0 };
  #painting = Promise.resolve();

  constructor(
    private readonly send: (message: ClientMessage) => void,
    private readonly onFailure: (error: TeleglError) => void,
  ) {}

  startConnection(): void {
    this.#shown = { count: 0 };
  }

  /** `decoding` resolves to the function that paints the picture, if it is to be painted. */
  add(decoding: Promise<() => void> | undefined, onShown: () => void): void {
    const [shown, arrivedAt] = [this.#shown, performance.now()];
    this.#painting = Promise.all([decoding, this.#painting]).then(
      ([paint]) => {
        paint?.();
        shown.count++;
        // The server must not take the time for decoding as a sign of a slow link.
        if (shown === this.#shown) this.send(['shown', shown.count, Math.round(performance.now() - arrivedAt)]);
        onShown();
      },
      (error) => this.onFailure(badRequest(`a picture cannot be painted: ${messageOf(error)}`)),
    );
  }

  /** Calls a function once the pictures that have come so far are shown. */
  afterPictures(action: () => void): void {
    void this.#painting.then(action);
  }

  heartbeat(): void {
    this.send(['shown', this.#shown.count]);
  }
}
