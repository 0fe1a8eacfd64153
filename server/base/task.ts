/** Work that may be long. Each `yield` is a point where the worker may turn to another session, or give up. */
export type Task<Result = void> = Generator<void, Result, void>;
