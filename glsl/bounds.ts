// Shaders come from strangers. These bounds keep the time, memory and stack that one takes within reason, here and in
// whatever walks its tree. Each is checked before the work that it guards.

export const BOUNDS = {
  /** In characters. */
  sourceLength: 2_000_000,
  /** Those of the active lines, and those that macros make or take as arguments. */
  tokens: 1_000_000,
  /** Of macros in macros' arguments, statements, parentheses and operators. */
  nesting: 256,
  /** WebGL 1.0, "Maximum Nesting of Structures in GLSL Shaders". */
  structNesting: 4,
  parameters: 255,
  /** In one array or structure. */
  typeScalars: 65_536,
  /** In all of a shader's local and global variables, and again in all of its uniforms, inputs and outputs. */
  variableScalars: 262_144,
  /** That constant expressions read and make. */
  foldedScalars: 4_000_000,
  /** Operations with every call inlined. One on an array or a structure counts once for each scalar. */
  inlinedSize: 500_000,
  /** Of statements and expressions with every call inlined. */
  inlinedNesting: 768,
} as const;
