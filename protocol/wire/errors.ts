export type ErrorCode =
  | 'BAD_REQUEST'
  | 'UNAUTHORIZED'
  | 'FORBIDDEN'
  | 'SESSION_NOT_FOUND'
  | 'SESSION_LOST'
  | 'LIMIT_EXCEEDED'
  | 'UNAVAILABLE'
  | 'CLOSED';

/** Any failure but a GL error. */
export class TeleglError extends Error {
  override readonly name = 'TeleglError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export const badRequest = (message: string): TeleglError => new TeleglError('BAD_REQUEST', message);

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
