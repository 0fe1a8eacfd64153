// The figures beside a picture: its frames and bytes a second, its delay, and whether it is rougher than what was
// drawn.
import type { StreamStatus, Viewer } from '../client/browser.ts';
import { byId } from './dom.ts';

/** The best JPEG is hard to tell from the original while it moves. */
const GOOD_QUALITY = 80;

function qualityText({ isExact, quality, scale }: StreamStatus, isMoving: boolean): string {
  if (isExact || quality >= GOOD_QUALITY) return '';
  if (!isMoving) return 'Sharpening';
  return scale < 1 ? `Slow link: ${Math.round(100 * scale)}% size` : 'Slow link: lower quality';
}

export class Meter {
  #frames = 0;
  #bytes = 0;
  #since = performance.now();
  #isMoving = false;
  #status: StreamStatus | undefined;

  constructor() {
    this.#show();
    setInterval(() => this.#show(), 1000);
  }

  count(bytes: number, isFrame = true): void {
    this.#frames += Number(isFrame);
    this.#bytes += bytes;
  }

  /** Measures a viewer's pictures for as long as `isInView` says that they are the ones on the screen. */
  follow(viewer: Viewer, isInView = () => true): void {
    viewer.on('picture', ({ bytes, isRefinement }) => isInView() && this.count(bytes, !isRefinement));
    viewer.on('status', (status) => this.#setStatus(isInView() ? status : undefined));
    viewer.on('close', () => this.#setStatus(undefined));
  }

  #setStatus(status: StreamStatus | undefined): void {
    this.#status = status;
    byId('quality').textContent = status ? qualityText(status, this.#isMoving) : '';
  }

  #show(): void {
    const seconds = Math.max(performance.now() - this.#since, 1) / 1000;
    const kilobytes = this.#bytes / seconds / 1000;
    const flow = kilobytes >= 1000 ? `${(kilobytes / 1000).toFixed(1)} MB/s` : `${Math.ceil(kilobytes)} KB/s`;
    const delay = this.#status && this.#frames > 0 ? ` · ${this.#status.delay} ms delay` : '';
    byId('rate').textContent = `${Math.round(this.#frames / seconds)} fps · ${flow}${delay}`;
    this.#isMoving = this.#frames > 1;
    this.#setStatus(this.#status);
    [this.#frames, this.#bytes, this.#since] = [0, 0, performance.now()];
  }
}
