// A text area over a coloured copy of its text.
import { element } from './dom.ts';

const tokensWith = (highlighted: string, keywords: string): RegExp =>
  new RegExp(
    [
      /(?<comment>\/\/.*|\/\*[\s\S]*?\*\/)|(?<string>'[^'\n]*'|"[^"\n]*"|`[^`]*`)|(?<number>\b\d[\w.]*)/.source,
      `(?<gl>${highlighted})|(?<keyword>\\b(?:${keywords.replaceAll(' ', '|')})\\b)|\\w+|[\\s\\S]`,
    ].join('|'),
    'g',
  );

const TOKENS = {
  javascript: tokensWith(
    /\b(?:gl|THREE)\.\w+/.source,
    'async await const default else export false for from function if import let new of return true while',
  ),
  glsl: tokensWith(
    /\b(?:gl_\w+|[biu]?vec\d|mat\d(?:x\d)?|float|u?int|bool|void)\b|#\w+/.source,
    'break const continue discard else false for highp if in inout out precision return struct true uniform while',
  ),
};

export interface Editor {
  setText(text: string, language: keyof typeof TOKENS): void;
  /** Marks the lines that have errors, until the text changes. */
  markLines(numbers: readonly number[]): void;
}

function colored(text: string, tokens: RegExp): Node[] {
  let lines = 0;
  const lineStart = (): Node => {
    const mark = element('span', { className: 'line' });
    mark.dataset.number = String(++lines);
    return mark;
  };
  const nodes = [lineStart()];
  for (const match of `${text} `.matchAll(tokens)) {
    const className = Object.entries(match.groups ?? {}).find(([, found]) => found)?.[0];
    for (const [i, part] of match[0].split('\n').entries()) {
      if (i > 0) nodes.push(new Text('\n'), lineStart());
      nodes.push(className ? element('span', { className }, part) : new Text(part));
    }
  }
  return nodes;
}

export function startEditor(area: HTMLTextAreaElement, copy: HTMLElement, onRun: () => void): Editor {
  let tokens = TOKENS.javascript;
  const refresh = (): void => {
    const fragment = new DocumentFragment();
    for (const node of colored(area.value, tokens)) fragment.append(node);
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
  return {
    setText(text, language) {
      area.value = text;
      tokens = TOKENS[language];
      refresh();
    },
    markLines(numbers) {
      for (const [i, line] of copy.querySelectorAll('.line').entries())
        line.classList.toggle('faulty', numbers.includes(i + 1));
    },
  };
}
