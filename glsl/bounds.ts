// Shaders come from strangers. These bounds keep the time, memory and stack that one takes within reason, here and in
// whatever walks its tree. Each is checked before the work that it guards.

export const BOUNDS = {
  /** The length of the source, in characters. */
  sourceLength: 2_000_000,
  /** The tokens that `#if` leaves, with those that macros produce or take as arguments. */
  tokens: 1_000_000,
  /** The depth of statements, of parentheses and operators, and of macros within macros' arguments. */
  nesting: 256,
  /** WebGL 1.0, "Maximum Nesting of Structures in GLSL Shaders". */
  structNesting: 4,
  parameters: 255,
  /** The scalars in one array or structure. */
  typeScalars: 65_536,
  /**
   * The scalars in all of a shader's local and global variables. The same bound applies separately to its uniforms,
   * inputs and outputs.
   */
  variableScalars: 262_144,
  /** The scalars that are read or produced while constant expressions are evaluated. */
  foldedScalars: 4_000_000,
  /** Operations with every call inlined. One on an array or a structure counts once for each scalar. */
  inlinedSize: 500_000,
  /** The depth of statements and expressions with every call inlined. */
  inlinedNesting: 768,
} as const;
