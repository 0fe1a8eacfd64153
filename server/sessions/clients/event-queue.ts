import type { SessionEvent, SessionEvents } from '../../../protocol/wire/messages.ts';
import type { Rect } from '../../../protocol/wire/options.ts';
import { type Box, box, rectOf, union } from '../../base/box.ts';
import { holdOf, isRelease } from '../viewers/held-input.ts';

const boxOf = ({ x, y, width, height }: Rect): Box => box(x, y, width, height);

const MAX_WAITING = 256;

type ViewerInput = SessionEvents['input'];

const isSamePointer = (a: ViewerInput, b: ViewerInput): boolean => a.viewer === b.viewer && a.pointerId === b.pointerId;

const inputOf = (event: SessionEvent | undefined): ViewerInput | undefined =>
  event?.[0] === 'input' ? event[1] : undefined;

/** Names the key or button that an input presses or releases. */
const switchOf = (input: ViewerInput | undefined): string | undefined =>
  input && /down|up|cancel/.test(input.type) ? `${input.viewer} ${holdOf(input)} ${input.button}` : undefined;

/** Events that wait for a client that is behind. They are merged, so that they take bounded memory. */
export class EventQueue {
  waiting: SessionEvent[] = [];

  get hasOnlyInput(): boolean {
    return this.waiting.every(([name]) => name === 'input');
  }

  add(event: SessionEvent): void {
    const index = this.#supersededBy(event);
    const [earlier] = index < 0 ? [] : this.waiting.splice(index, 1);
    const isWidened = event[0] === 'expose' && earlier?.[0] === 'expose';
    this.waiting.push(isWidened ? ['expose', rectOf(union(boxOf(earlier[1]), boxOf(event[1])))] : event);
    if (this.waiting.length > MAX_WAITING) this.#dropOldInput();
  }

  /** The index of the waiting event that a new one replaces, or -1. */
  #supersededBy([name, data]: SessionEvent): number {
    const { waiting } = this;
    if (name !== 'input') return waiting.findIndex(([other]) => other === name);
    const previous = waiting.findLastIndex(([other, input]) => other === 'input' && isSamePointer(input, data));
    const earlier = inputOf(waiting[previous]);
    const isSameMove =
      data.type === 'pointermove' && earlier?.type === 'pointermove' && earlier.buttons === data.buttons;
    return isSameMove ? previous : -1;
  }

  /**
   * Drops the oldest input whose loss leaves no key or button stuck. If that is a press, its release is dropped too.
   */
  #dropOldInput(): void {
    const inputs = this.waiting.map(inputOf);
    const switches = inputs.map(switchOf);
    const index = inputs.findIndex(
      (input, at) =>
        input &&
        (!isRelease(input) ||
          switches.some((other, later) => later > at && other === switches[at] && inputs[later]?.type === input.type)),
    );
    const dropped = inputs[index];
    if (dropped?.type.endsWith('down') && !dropped.repeat) {
      const next = switches.indexOf(switches[index], index + 1);
      if (inputs[next]?.type.endsWith('up')) this.waiting.splice(next, 1);
    }
    this.waiting.splice(dropped ? index : inputs.findIndex(Boolean), 1);
  }
}
