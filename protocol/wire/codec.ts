import { badRequest } from './errors.ts';
import { encodeInPlace } from './msgpack.ts';

export { decode } from './msgpack.ts';

/** The result owns its memory, so it may be kept or transferred. */
export const encode = (message: unknown): Uint8Array<ArrayBuffer> => new Uint8Array(encodeInPlace(message));

/**
 * Prepares bytes for ws. V8 stores up to 64 bytes inside the array object, and moving them out is slower than copying
 * them to Node's pool.
 */
export const sendable = (bytes: Uint8Array): Uint8Array => (bytes.length > 64 ? bytes : Buffer.from(bytes));

/** Puts a message together from its parts. */
export class PartJoiner {
  #whole: Uint8Array<ArrayBuffer> | undefined;
  #filled = 0;

  /**
   * The memory that `allocate` gives need not be zeroed, since a message is handed out only when all of it is written.
   */
  constructor(private readonly allocate = (bytes: number): Uint8Array<ArrayBuffer> => new Uint8Array(bytes)) {}

  get isJoining(): boolean {
    return this.#whole !== undefined;
  }

  /** Adds a part. Returns the whole message once the last part has been added. */
  add(total: number, part: Uint8Array): Uint8Array<ArrayBuffer> | undefined {
    const whole = this.#whole ?? this.allocate(total);
    if (total !== whole.length || this.#filled + part.length > total) {
      throw badRequest('the parts of a message do not add up to its length');
    }
    whole.set(part, this.#filled);
    const isComplete = this.#filled + part.length === total;
    this.#filled = isComplete ? 0 : this.#filled + part.length;
    this.#whole = isComplete ? undefined : whole;
    return isComplete ? whole : undefined;
  }
}
