import type { Input } from '../../protocol/messages.ts';
import type { FramebufferConfig, Rect } from '../../protocol/options.ts';
import type { Member } from './member.ts';
import type { InputSink } from './viewer.ts';

const MAX_HELD = 32;

interface Place {
  readonly config: FramebufferConfig;
  readonly members: ReadonlyMap<number, Member>;
}

/** What a press and its release have in common: the pointer or the key. */
const holdOf = ({ type, pointerId, code, key }: Input): string =>
  type.startsWith('key') ? `key ${code ?? key}` : `${pointerId}`;

/** Takes viewers' input to the drawing clients. */
export class InputRouter {
  /** From the lowest to the highest. */
  windows: readonly { client: number; rect: Rect }[] = [];

  constructor(private readonly session: Place) {}

  /** A press goes to its pixel's owners, and so does all that follows up to its release, so that no drag or key sticks. */
  forViewer(viewer: number): InputSink {
    const held = new Map<string, { owners: number[]; last: Input }>();
    return {
      take: (given) => {
        const { height } = this.session.config;
        const input = { ...given, x: Math.floor(given.x), y: height - 1 - Math.floor(given.y) };
        const hold = input.type === 'wheel' ? '' : holdOf(input);
        const owners = held.get(hold)?.owners ?? this.#ownersAt(input);
        if (/up|cancel/.test(input.type)) held.delete(hold);
        else if (held.has(hold) || (input.type.endsWith('down') && held.size < MAX_HELD))
          held.set(hold, { owners, last: input });
        this.#deliver(owners, input, viewer);
      },
      close: () => {
        for (const { owners, last } of held.values())
          this.#deliver(owners, { ...last, type: last.type === 'keydown' ? 'keyup' : 'pointercancel' }, viewer);
        held.clear();
      },
    };
  }

  #ownersAt({ x, y }: Input): number[] {
    const { config, members } = this.session;
    const has = (rect: Rect): boolean =>
      x >= rect.x && x < rect.x + rect.width && y >= rect.y && y < rect.y + rect.height;
    if (!has({ x: 0, y: 0, width: config.width, height: config.height })) return [];
    const window = this.windows.findLast(({ rect }) => has(rect));
    return window
      ? [window.client]
      : [...members.keys()].filter((id) => !this.windows.some(({ client }) => client === id));
  }

  #deliver(owners: readonly number[], input: Input, viewer: number): void {
    for (const id of owners) {
      const origin = this.windows.find(({ client }) => client === id)?.rect ?? { x: 0, y: 0 };
      this.session.members
        .get(id)
        ?.announce(['input', { ...input, x: input.x - origin.x, y: input.y - origin.y, viewer }]);
    }
  }
}
