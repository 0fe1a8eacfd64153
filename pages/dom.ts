import type { Viewer } from '../client/browser.ts';

export const byId = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;

/** Text among the children stays text. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function showStatus(text: string, tone: 'good' | 'bad' | 'plain' = 'plain'): void {
  const status = byId('status');
  status.textContent = text;
  status.dataset.tone = tone;
}

export function followConnection(viewer: Viewer): void {
  viewer.on('disconnect', () => showStatus('Reconnecting', 'bad'));
  viewer.on('reconnect', () => showStatus('Live', 'good'));
}

/** The token of the page's link. A fragment is never sent to a server, so it reaches no log. */
export const linkToken = (): string | undefined =>
  new URLSearchParams(location.hash.slice(1)).get('token') ?? undefined;

/** Shows frames and bytes for each second. Returns the function that counts a frame. */
export function startMeter(): (bytes: number) => void {
  let [frames, total, since] = [0, 0, performance.now()];
  const show = (): void => {
    const seconds = Math.max(performance.now() - since, 1) / 1000;
    const kilobytes = total / seconds / 1000;
    const flow = kilobytes >= 1000 ? `${(kilobytes / 1000).toFixed(1)} MB/s` : `${Math.ceil(kilobytes)} KB/s`;
    byId('rate').textContent = `${Math.round(frames / seconds)} fps · ${flow}`;
    [frames, total, since] = [0, 0, performance.now()];
  };
  show();
  setInterval(show, 1000);
  return (bytes) => {
    frames++;
    total += bytes;
  };
}
