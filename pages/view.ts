// The page /view/NAME. It waits for its session, and for the next one of that name when that ends.
import { TeleglError, watch } from '../client/browser.ts';
import { byId, followPicture, linkToken, showStatus } from './dom.ts';
import { Meter } from './meter.ts';

const RETRY_MS = 1000;
const WAITING: Record<string, string> = {
  SESSION_NOT_FOUND: 'Waiting for the session',
  SESSION_LOST: 'The session has ended',
  UNAVAILABLE: 'Waiting for the server',
};

const session = location.pathname.slice(location.pathname.lastIndexOf('/') + 1);
const canvas = byId<HTMLCanvasElement>('live');
const meter = new Meter();
document.title = `${session} · telegl`;
byId('name').textContent = session;

function stopped(error: unknown): void {
  const waiting = error instanceof TeleglError ? WAITING[error.code] : undefined;
  showStatus(waiting ?? (error as Error).message, waiting ? 'plain' : 'bad');
  if (waiting) setTimeout(open, RETRY_MS);
}

function open(): void {
  watch(new URL('..', location.href), { session, token: linkToken, canvas }).then((viewer) => {
    showStatus('Waiting for the picture');
    followPicture(viewer, (isCurrent) => (isCurrent ? showStatus('Live', 'good') : showStatus('Reconnecting', 'bad')));
    viewer.on('close', stopped);
    meter.follow(viewer);
    viewer.on('picture', ({ width, height }) => {
      canvas.hidden = false;
      canvas.style.setProperty('--aspect', String(width / height));
    });
  }, stopped);
}

addEventListener('hashchange', () => location.reload());
open();
