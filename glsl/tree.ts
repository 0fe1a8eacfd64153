// A shader after it has been checked. Every expression has its type, every name is resolved, and constant expressions
// have been folded. GLSL ES converts nothing by itself, so both operands of an operator have the same kind of scalar,
// except for shifts.
import type { Type } from './types.ts';

export type Stage = 'vertex' | 'fragment';

/** A variable is known by its identity. One that is `const` is folded away, and never appears in an expression. */
export interface Variable {
  readonly name: string;
  readonly type: Type;
  /**
   * `in` and `out` are a stage's inputs and outputs, in either version of the language. A `builtin` is known by its
   * name: gl_Position, gl_PointSize, gl_VertexID, gl_InstanceID, gl_DrawID, gl_FragCoord, gl_FrontFacing,
   * gl_PointCoord, gl_FragColor, gl_FragData, gl_FragDepth (for gl_FragDepthEXT too) or gl_DepthRange.
   */
  readonly storage: 'local' | 'parameter' | 'global' | 'uniform' | 'in' | 'out' | 'builtin';
}

export type UnaryOperator = '+' | '-' | '!' | '~';
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '<<' | '>>' | '&' | '|' | '^';
export type BinaryOperator = ArithmeticOperator | '<' | '>' | '<=' | '>=' | '==' | '!=' | '&&' | '||' | '^^';

export type Expression = { readonly type: Type } & (
  | {
      /**
       * The values are flattened. Floats are rounded to 32 bits, an `int` is signed, a `uint` is not, and a `bool` is 0
       * or 1.
       */
      readonly kind: 'constant';
      readonly values: readonly number[];
    }
  | { readonly kind: 'variable'; readonly variable: Variable }
  /** Indexes an array, a matrix or a vector. An index that is out of range is clamped when the shader runs. */
  | { readonly kind: 'index'; readonly base: Expression; readonly index: Expression }
  | { readonly kind: 'field'; readonly base: Expression; readonly field: number }
  | { readonly kind: 'swizzle'; readonly base: Expression; readonly components: readonly number[] }
  | { readonly kind: 'unary'; readonly operator: UnaryOperator; readonly operand: Expression }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | {
      readonly kind: 'assign';
      readonly operator: ArithmeticOperator | undefined;
      readonly target: Expression;
      readonly value: Expression;
    }
  | { readonly kind: 'increment'; readonly step: 1 | -1; readonly isPrefix: boolean; readonly target: Expression }
  | {
      readonly kind: 'conditional';
      readonly condition: Expression;
      readonly ifTrue: Expression;
      readonly ifFalse: Expression;
    }
  /** The comma operator. */
  | { readonly kind: 'sequence'; readonly expressions: readonly Expression[] }
  /** A constructor of the expression's type, with its arguments as they were written. */
  | { readonly kind: 'construct'; readonly args: readonly Expression[] }
  | { readonly kind: 'call'; readonly callee: FunctionDefinition; readonly args: readonly Expression[] }
  /** A call of a built-in function, under its name in GLSL ES 3.00. For example, texture2DLodEXT becomes textureLod. */
  | { readonly kind: 'builtin'; readonly name: string; readonly args: readonly Expression[] }
);

export interface SwitchCase {
  /** The values that lead here. */
  readonly labels: readonly number[];
  readonly isDefault: boolean;
  /** These statements fall through to those of the next case. */
  readonly statements: readonly Statement[];
}

export type Statement =
  | { readonly kind: 'block'; readonly statements: readonly Statement[] }
  /** Without a value the variable is zeros. */
  | { readonly kind: 'declare'; readonly variable: Variable; readonly value: Expression | undefined }
  | { readonly kind: 'expression'; readonly expression: Expression }
  | {
      readonly kind: 'if';
      readonly condition: Expression;
      readonly ifTrue: Statement;
      readonly ifFalse: Statement | undefined;
    }
  /**
   * Stands for any of the three loops. The initializer of a `for`, and a variable that a condition declares, come
   * before the loop in an enclosing block. `continue` goes to the step.
   */
  | {
      readonly kind: 'loop';
      readonly condition: Expression | undefined;
      readonly step: Expression | undefined;
      readonly body: Statement;
      readonly testsFirst: boolean;
    }
  | { readonly kind: 'switch'; readonly selector: Expression; readonly cases: readonly SwitchCase[] }
  | { readonly kind: 'break' | 'continue' | 'discard' }
  | { readonly kind: 'return'; readonly value: Expression | undefined };

export interface Parameter {
  readonly variable: Variable;
  readonly direction: 'in' | 'out' | 'inout';
}

/** No function calls itself, directly or through others. */
export interface FunctionDefinition {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly returns: Type;
  readonly body: Statement;
}

/** What it takes to run a shader. */
export interface ShaderCode {
  readonly stage: Stage;
  /** The declarations of its `global` variables, which run in order before `main`. Outputs start as zeros. */
  readonly globals: readonly Statement[];
  readonly main: FunctionDefinition;
}
