import type { SessionEvent } from '../../protocol/messages.ts';
import type { Rect } from '../../protocol/options.ts';
import { type Box, box, rectOf, union } from '../raster/box.ts';

const boxOf = ({ x, y, width, height }: Rect): Box => box(x, y, width, height);

/** Events that wait for a client that is behind. They are merged, so that they take bounded memory. */
export class EventQueue {
  events: SessionEvent[] = [];

  add(event: SessionEvent): void {
    const index = this.events.findIndex(([name]) => name === event[0]);
    const [earlier] = index < 0 ? [] : this.events.splice(index, 1);
    const isWidened = event[0] === 'expose' && earlier?.[0] === 'expose';
    this.events.push(isWidened ? ['expose', rectOf(union(boxOf(earlier[1]), boxOf(event[1])))] : event);
  }
}
