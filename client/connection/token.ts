/** An access token, or a function that is called for one at each connection. */
export type Token = string | (() => string | undefined | Promise<string | undefined>);
