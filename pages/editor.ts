// A text area over a coloured copy of its text.
import { element } from './dom.ts';

const TOKEN =
  /(?<comment>\/\/.*|\/\*[\s\S]*?\*\/)|(?<string>'[^'\n]*'|"[^"\n]*"|`[^`]*`)|(?<gl>\bgl\.\w+)|(?<number>\b\d[\w.]*)|(?<keyword>\b(?:async|await|const|default|else|export|false|for|from|function|if|import|let|new|of|return|true|while)\b)|\w+|[\s\S]/g;

function colored(text: string): Node[] {
  let lines = 0;
  const lineStart = (): Node => {
    const mark = element('span', { className: 'line' });
    mark.dataset.number = String(++lines);
    return mark;
  };
  const nodes = [lineStart()];
  for (const match of `${text} `.matchAll(TOKEN)) {
    const className = Object.entries(match.groups ?? {}).find(([, found]) => found)?.[0];
    for (const [i, part] of match[0].split('\n').entries()) {
      if (i > 0) nodes.push(new Text('\n'), lineStart());
      nodes.push(className ? element('span', { className }, part) : new Text(part));
    }
  }
  return nodes;
}

/** Returns the function that replaces the text. */
export function startEditor(area: HTMLTextAreaElement, copy: HTMLElement, onRun: () => void): (text: string) => void {
  const refresh = (): void => {
    const fragment = new DocumentFragment();
    for (const node of colored(area.value)) fragment.append(node);
    fragment.normalize();
    copy.replaceChildren(fragment);
    area.scrollTo(0, 0);
  };
  area.addEventListener('input', refresh);
  area.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter') return;
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) return onRun();
    const [indent] = /^ */.exec(area.value.slice(0, area.selectionStart).split('\n').at(-1) ?? '') ?? [];
    // Unlike setting the value, this keeps the history for undo.
    document.execCommand('insertText', false, `\n${indent}`);
  });
  return (text) => {
    area.value = text;
    refresh();
  };
}
