// What is known while a shader is checked: its scopes, and what each function refers to and costs.
import { BOUNDS } from '../bounds.ts';
import { checkBound, fail, type Token } from '../diagnostics.ts';
import type { CompileOptions } from '../options.ts';
import type { Extension, Preprocessed } from '../preprocess/preprocessor.ts';
import type { DeclaredVariable, Precision, UniformBlock } from '../shader.ts';
import type { Expression, FunctionDefinition, Stage, Statement } from '../tree.ts';
import type { Type } from '../types.ts';
import { elementOf, FLOAT, INT, isInteger, nameOf, scalarCount } from './type-rules.ts';

/** Bits that say what an expression contains, at any depth. */
export const HOLDS = {
  /** It contains something other than constants and loop indices (GLSL ES 1.00, Appendix A, section 5). */
  dynamic: 1,
  /** It contains a uniform or a global variable. */
  global: 2,
  /**
   * It contains an input, a texture lookup, a call or an assignment, none of which a global variable's initializer may
   * have.
   */
  runtime: 4,
  effect: 8,
} as const;

export type Checked = Expression & { readonly depth: number; readonly holds: number };
export type Constant = Checked & { readonly kind: 'constant' };

/**
 * What one function's body refers to and what it costs, not counting the functions that it calls. The global
 * initializers together have one too.
 */
export class Usage {
  readonly variables = new Set<DeclaredVariable>();
  readonly calls: { readonly at: Token; readonly callee: DeclaredFunction }[] = [];
  size = 0;
  depth = 0;
}

/** A call may come before the definition, which then fills in the parameters and the body. */
export interface DeclaredFunction extends FunctionDefinition {
  parameters: { variable: DeclaredVariable; direction: 'in' | 'out' | 'inout' }[];
  body: Statement;
  /** This is undefined until the function has been defined. */
  usage: Usage | undefined;
  hasPrototype: boolean;
}

export type Meaning =
  | { readonly kind: 'variable'; readonly variable: DeclaredVariable }
  | { readonly kind: 'constant'; readonly type: Type; readonly values: readonly number[] }
  | { readonly kind: 'type'; readonly type: Type }
  | { readonly kind: 'function'; readonly overloads: Map<string, DeclaredFunction> }
  | { readonly kind: 'block' };

interface Binding {
  readonly meaning: Meaning;
  readonly scope: Scope;
}

interface Scope {
  /** Each name that the scope declares, with the earlier meaning that it hides. */
  readonly hidden: [string, Binding | undefined][];
  precisions: ReadonlyMap<Type, Precision>;
}

/** Returns the type whose default precision applies to a type, or undefined if the type has no precision. */
function precisionType(type: Type): Type | undefined {
  const element = elementOf(type);
  if (element.kind === 'sampler') return element;
  if (isInteger(element)) return INT;
  return element.kind === 'numeric' && element.scalar === 'float' ? FLOAT : undefined;
}

export class Context {
  readonly stage: Stage;
  readonly options: CompileOptions;
  readonly version: 100 | 300;
  readonly extensions: ReadonlySet<Extension>;

  /** The uniforms, inputs, outputs and built-in variables. */
  readonly variables = new Map<string, DeclaredVariable>();
  readonly blocks: UniformBlock[] = [];
  readonly functions: DeclaredFunction[] = [];
  readonly globalUsage = new Usage();
  usage = this.globalUsage;
  /** How many statements and expressions enclose the one that is being checked. */
  nesting = 0;

  readonly #scopes: Scope[] = [{ hidden: [], precisions: new Map() }];
  /** What each name means now, so that looking one up takes one step however many scopes are open. */
  readonly #names = new Map<string, Binding | undefined>();
  readonly #typeNumbers = new Map<Type, number>();
  readonly #scalars = { private: 0, interface: 0, folded: 0 };

  constructor(source: Preprocessed, stage: Stage, options: CompileOptions) {
    this.stage = stage;
    this.options = options;
    this.version = source.version;
    this.extensions = source.extensions;
  }

  get isGlobal(): boolean {
    return this.#scopes.length === 1;
  }

  get #scope(): Scope {
    return this.#scopes[this.#scopes.length - 1];
  }

  require300(at: Token, what = 'it'): void {
    if (this.version < 300) fail(at, `${what} needs GLSL ES 3.00`);
  }

  openScope(): void {
    this.#scopes.push({ hidden: [], precisions: this.#scope.precisions });
  }

  closeScope(): void {
    for (const [name, outer] of this.#scope.hidden) this.#names.set(name, outer);
    this.#scopes.pop();
  }

  lookUp(name: string): Meaning | undefined {
    return this.#names.get(name)?.meaning;
  }

  declare(name: Token, meaning: Meaning): void {
    const scope = this.#scope;
    const outer = this.#names.get(name.text);
    if (outer?.scope === scope) fail(name, 'redefinition');
    scope.hidden.push([name.text, outer]);
    this.#names.set(name.text, { meaning, scope });
  }

  declareVariable(name: Token, variable: DeclaredVariable): void {
    this.declare(name, { kind: 'variable', variable });
    const { storage, type } = variable;
    const kind = storage === 'local' || storage === 'global' || storage === 'parameter' ? 'private' : 'interface';
    this.#scalars[kind] += scalarCount(type);
    checkBound(name, this.#scalars[kind], BOUNDS.variableScalars, 'scalars in all variables');
    if (kind === 'interface') this.variables.set(name.text, variable);
    else this.countCopy(type);
  }

  setDefaultPrecision(type: Type, precision: Precision): void {
    this.#scope.precisions = new Map(this.#scope.precisions).set(type, precision);
  }

  /** The precision that a declaration has: GLSL ES 3.00, section 4.5. */
  precisionOf(at: Token, type: Type, given: Precision | undefined): Precision | undefined {
    const key = precisionType(type);
    if (!key) return given && fail(at, `${nameOf(type)} takes no precision`);
    return given ?? this.#scope.precisions.get(key) ?? fail(at, `no precision is specified for ${nameOf(key)}`);
  }

  /** A key that tells overloads apart. Structures of one name in different scopes are different types. */
  signatureOf(values: readonly { readonly type: Type }[]): string {
    let signature = '';
    for (const { type } of values) {
      const element = elementOf(type);
      if (!this.#typeNumbers.has(element)) this.#typeNumbers.set(element, this.#typeNumbers.size);
      signature += `${this.#typeNumbers.get(element)}:${type.kind === 'array' ? type.length : ''},`;
    }
    return signature;
  }

  /** Counts an operation that handles each scalar of an array or a structure. */
  countCopy(type: Type): void {
    if (type.kind !== 'numeric') this.usage.size += scalarCount(type);
  }

  /** Counts the scalars that evaluating a constant expression is about to read or produce. */
  countFolded(at: Token, scalars: number): void {
    this.#scalars.folded += scalars;
    this.options.onProgress?.(scalars);
    checkBound(at, this.#scalars.folded, BOUNDS.foldedScalars, 'scalars in constant expressions');
  }

  /** Adds an expression to the tree. `holds` has the HOLDS bits that it adds to those of its operands. */
  make(at: Token, expression: Expression, operands: readonly Checked[], holds = 0): Checked {
    const made = expression as Expression & { depth: number; holds: number };
    let depth = 1;
    const isAccess = expression.kind === 'index' || expression.kind === 'field';
    for (let index = 0; index < operands.length; index++) {
      const operand = operands[index];
      if (operand.depth >= depth) depth = operand.depth + 1;
      holds |= operand.holds;
      if (operand.type.kind !== 'numeric' && (!isAccess || operand.kind === 'constant')) this.countCopy(operand.type);
    }
    made.depth = depth;
    made.holds = holds;
    checkBound(at, depth, BOUNDS.nesting, 'levels of nesting');
    this.usage.size++;
    this.usage.depth = Math.max(this.usage.depth, this.nesting + made.depth);
    return made;
  }
}

export function constant(type: Type, values: readonly number[]): Constant {
  return { kind: 'constant', type, values, depth: 1, holds: 0 };
}

export function isConstant(expression: Checked): expression is Constant {
  return expression.kind === 'constant';
}
