import { messageOf } from '../../../../protocol/wire/errors.ts';
import type { Token } from '../../../connection/token.ts';

export interface TokenAnswer {
  token?: string;
  failure?: string;
}

/** Calls a program's token function. A blocked program cannot await one, so the last token is kept for that case. */
export class TokenSource {
  /** The answer to give if the function's promise cannot be awaited. */
  fallback: TokenAnswer = {
    failure: 'getContext cannot wait for the promise of the token function; await the token first',
  };

  constructor(readonly token: Token | undefined) {
    // Asking now means that the token has usually arrived by the time the program calls getContext.
    if (typeof token === 'function') void this.ask();
  }

  ask(): TokenAnswer | Promise<TokenAnswer> {
    const remember = (token: string | undefined): TokenAnswer => (this.fallback = { token });
    const fail = (error: unknown): TokenAnswer => ({ failure: messageOf(error) });
    try {
      const result = typeof this.token === 'function' ? this.token() : this.token;
      return typeof result === 'object' && result ? Promise.resolve(result).then(remember, fail) : remember(result);
    } catch (error) {
      return fail(error);
    }
  }
}
