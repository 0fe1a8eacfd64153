/** A program is larger than the compiler takes, once its functions are inlined. */
export class ShaderTooComplex extends Error {}

/** One invocation of a shader has looped for longer than it may. */
export class ShaderTimeout extends Error {
  constructor() {
    super('a shader ran for too long; one of its loops may never end');
  }
}
