import type { Input } from '../../../protocol/wire/messages.ts';

const MAX_HELD = 32;
const MODIFIER_KEYS = ['Shift', 'Control', 'Alt', 'AltGraph', 'Meta'];

interface Hold {
  readonly owners: readonly number[];
  readonly last: Input;
  /** The buttons of a pointer that are down, as the DOM's `buttons` has them. */
  readonly buttons: number;
}

export const isKey = ({ type }: Input): boolean => type === 'keydown' || type === 'keyup';

export const isRelease = ({ type }: Input): boolean =>
  type === 'keyup' || type === 'pointerup' || type === 'pointercancel';

/**
 * Names the pointer or the key that a press and its release have in common. Some virtual keyboards give an empty
 * `code`.
 */
export const holdOf = (input: Input): string =>
  isKey(input) ? `key ${input.code || input.key}` : `${input.pointerId}`;

/**
 * Returns the bit of a `button` in `buttons`. The DOM numbers the middle and right buttons the other way round there.
 */
const bitOf = (button = 0): number => (button < 0 ? 0 : ([1, 4, 2][button] ?? 1 << button));

/**
 * A release that a viewer's page made up is a copy of the press, so it may still claim to repeat or to hold buttons.
 */
function asRelease(input: Input): Input {
  const release: Input = { ...input, type: isKey(input) ? 'keyup' : 'pointercancel' };
  if (release.repeat) release.repeat = false;
  if (release.buttons) release.buttons = 0;
  return release;
}

/**
 * Tracks one viewer's keys and buttons. A press goes to the owners of its pixel, and so does everything that follows
 * until its release. Every press gets a release, so that no drag or key sticks.
 */
export class HeldInput {
  readonly #holds = new Map<string, Hold>();

  constructor(
    private readonly ownersAt: (input: Input) => readonly number[],
    private readonly deliver: (owners: readonly number[], input: Input) => void,
  ) {}

  take(input: Input): void {
    if (input.type === 'wheel') this.deliver(this.ownersAt(input), input);
    else if (isKey(input)) this.#takeKey(input);
    else this.#takePointer(input);
  }

  releaseAll(): void {
    for (const name of this.#holds.keys()) this.#release(name);
  }

  #takeKey(input: Input): void {
    const name = holdOf(input);
    const hold = this.#holds.get(name);
    if (input.type === 'keydown') {
      const isDown = hold?.last.type === 'keydown';
      const owners = isDown ? hold.owners : this.ownersAt(input);
      this.#keep(name, { owners, last: input, buttons: 0 });
      return this.deliver(owners, isDown ? { ...input, repeat: true } : input);
    }
    this.#holds.delete(name);
    if (input.key === 'Meta') this.#releaseKeysUnderMeta();
    this.deliver(hold?.owners ?? this.ownersAt(input), asRelease(input));
  }

  /**
   * On macOS, a key that is let go while Command is down has no keyup. Elsewhere it has one, which then goes to nobody.
   */
  #releaseKeysUnderMeta(): void {
    for (const [name, { owners, last }] of this.#holds) {
      if (last.type !== 'keydown' || MODIFIER_KEYS.includes(last.key ?? '')) continue;
      this.#holds.set(name, { owners: [], last: asRelease(last), buttons: 0 });
      this.deliver(owners, asRelease(last));
    }
  }

  #takePointer(given: Input): void {
    const name = holdOf(given);
    const bit = bitOf(given.button);
    const before = this.#holds.get(name);
    let input = given.type === 'pointercancel' ? asRelease(given) : given;
    if (before?.last.buttons && given.type === 'pointermove' && given.buttons !== undefined) {
      // The DOM has pointerdown for the first button only, and pointerup for the last. The others come as moves.
      if ((given.buttons ^ before.last.buttons) & bit)
        input = { ...given, type: given.buttons & bit ? 'pointerdown' : 'pointerup' };
      // The release went to something else, such as a dialog.
      else if (given.buttons === 0) this.#release(name);
    }
    const hold = this.#holds.get(name);
    const owners = hold?.owners ?? this.ownersAt(input);
    let buttons = hold?.buttons ?? 0;
    if (input.type === 'pointerdown') buttons |= (input.buttons ?? 0) | (bit || 1);
    else if (input.type === 'pointerup')
      buttons = bit && input.button !== undefined ? (input.buttons ?? buttons) & ~bit : 0;
    else if (input.type === 'pointercancel') buttons = 0;
    if (buttons === 0) this.#holds.delete(name);
    else this.#keep(name, { owners, last: input, buttons });
    this.deliver(owners, input);
  }

  #keep(name: string, hold: Hold): void {
    this.#holds.set(name, hold);
    const [oldest] = this.#holds.keys();
    if (this.#holds.size > MAX_HELD) this.#release(oldest);
  }

  #release(name: string): void {
    const { owners, last } = this.#holds.get(name) as Hold;
    this.#holds.delete(name);
    this.deliver(owners, asRelease(last));
  }
}
