import type { Viewer } from '../client/browser.ts';

export const byId = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;

/** Makes an element. Strings among the children are added as text, and never parsed as HTML. */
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
  // A screen reader announces each change, even one to the same text.
  if (status.textContent !== text) status.textContent = text;
  status.dataset.tone = tone;
}

/** Tells whether the canvas is up to date: from a connection's first picture until that connection ends. */
export function followPicture(viewer: Viewer, onChange: (isCurrent: boolean) => void): void {
  let isConnected = true;
  // A picture may still be decoded and painted after its connection has dropped.
  viewer.on('picture', () => onChange(isConnected));
  viewer.on('reconnect', () => {
    isConnected = true;
  });
  viewer.on('disconnect', () => {
    isConnected = false;
    onChange(false);
  });
}

/** The token of the page's link. A fragment is never sent to a server, so it reaches no log. */
export const linkToken = (): string | undefined =>
  new URLSearchParams(location.hash.slice(1)).get('token') ?? undefined;
