import { Body, emit } from './body.ts';
import { type Code, memoryArgument } from './encoding.ts';

export interface ValueClass<T extends Value = Value> {
  new (code: Code): T;
  readonly type: number;
  of(value: number): T;
}

/** An expression. It is evaluated wherever it is used; `keep()` evaluates it once, into a variable. */
export abstract class Value {
  // V8 is slow to define class fields and private members on the instances of many subclasses, so there are none.
  declare readonly code: Code;

  constructor(code: Code) {
    this.code = code;
  }

  protected abstract get storeOpcode(): Code;

  keep(): this {
    const variable = declare(classOf(this));
    variable.set(this);
    return variable;
  }

  set(value: this | number): void {
    const { code } = this;
    if (typeof code !== 'number' || code >= 0) throw new Error('only a variable can be set');
    Body.current.writeAssignment(code, this.operand(value));
  }

  store(address: Value, offset = 0): void {
    emit(address.code, this.code, this.storeOpcode, memoryArgument(offset));
  }

  /** This value where the 32-bit condition is not zero, and the other where it is. Both are evaluated. */
  when(condition: Value, otherwise: this | number): this {
    return this.like([this.code, this.operand(otherwise), condition.code, 0x1b]);
  }

  protected like(code: Code): this {
    return new (classOf(this))(code);
  }

  protected operand(value: Value | number): Code {
    return (typeof value === 'number' ? classOf(this).of(value) : value).code;
  }

  protected unary(opcode: Code): this {
    return this.like([this.code, opcode]);
  }

  protected binary(other: Value | number, opcode: Code): this {
    return this.like(this.combined(other, opcode));
  }

  /** The code of a binary instruction, for a result of another type. */
  protected combined(other: Value | number, opcode: Code): Code {
    return [this.code, this.operand(other), opcode];
  }
}

const classOf = <T extends Value>(value: T): ValueClass<T> => value.constructor as ValueClass<T>;

/** A new variable, which holds zeros from the start of the function until it is set. */
export function declare<T extends Value>(Class: ValueClass<T>): T {
  const body = Body.current;
  const variable = new Class(body.allocate(Class.type));
  body.variables.push(variable);
  return variable;
}
