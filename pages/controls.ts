import { element } from './dom.ts';
import type { Control, Controls, ControlValues } from './example.ts';

type Value = ControlValues[string][string];

const channelsOf = (color: string): number[] =>
  [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16) / 255);

function inputFor(control: Control): [HTMLInputElement, () => Value] {
  const input = element('input', {
    type: typeof control === 'boolean' ? 'checkbox' : typeof control === 'string' ? 'color' : 'range',
  });
  if (typeof control === 'boolean') return [Object.assign(input, { checked: control }), () => input.checked];
  if (typeof control === 'string') return [Object.assign(input, { value: control }), () => channelsOf(input.value)];
  const { min, max, step, value } = control;
  return [Object.assign(input, { min, max, step }, { value }), () => input.valueAsNumber];
}

const title = (name: string): string => name.replace(/[A-Z]/g, ' $&').toLowerCase();

/**
 * Fills a form with an example's controls. `onChange` gets all their values, once at the start and then after each
 * change.
 */
export function showControls(
  form: HTMLFormElement,
  controls: Controls,
  onChange: (values: ControlValues) => void,
): void {
  const values: ControlValues = {};
  const groups = Object.entries(controls).map(([group, members]) => {
    values[group] = {};
    const rows = Object.entries(members).map(([name, control]) => {
      const [input, read] = inputFor(control);
      const shown = element('output', {});
      const take = (): void => {
        values[group][name] = read();
        shown.value = input.value;
      };
      take();
      input.name = `${group}.${name}`;
      input.addEventListener('input', take);
      return element('label', {}, element('span', {}, title(name)), input, ...(input.type === 'range' ? [shown] : []));
    });
    return element('fieldset', {}, element('legend', {}, title(group)), ...rows);
  });
  form.replaceChildren(...groups);
  form.oninput = () => onChange(values);
  onChange(values);
}
