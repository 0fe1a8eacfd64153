import type { SessionEvent, SessionEvents } from '../../protocol/messages.ts';
import type { Rect } from '../../protocol/options.ts';
import { type Box, box, rectOf, union } from '../raster/box.ts';

const boxOf = ({ x, y, width, height }: Rect): Box => box(x, y, width, height);

const MAX_WAITING = 256;

type ViewerInput = SessionEvents['input'];

const isSamePointer = (a: ViewerInput, b: ViewerInput): boolean => a.viewer === b.viewer && a.pointerId === b.pointerId;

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
  }

  /** The position of the event that a new one makes needless, or that must make room for it. */
  #supersededBy([name, data]: SessionEvent): number {
    const { waiting } = this;
    if (name !== 'input') return waiting.findIndex(([other]) => other === name);
    const previous = waiting.findLastIndex(([other, input]) => other === 'input' && isSamePointer(input, data));
    if (data.type === 'pointermove' && (waiting[previous]?.[1] as ViewerInput | undefined)?.type === 'pointermove')
      return previous;
    return waiting.length < MAX_WAITING ? -1 : waiting.findIndex(([other]) => other === 'input');
  }
}
