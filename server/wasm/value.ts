import { Body, emit } from './body.ts';
import { type Code, memoryArgument, unsigned } from './encoding.ts';

export const LOCAL_GET = 0x20;

export interface ValueClass<T extends Value> {
  new (code: Code, slot?: number): T;
  readonly type: number;
  of(value: number): T;
}

/** An expression. It is evaluated wherever it is used; `keep()` evaluates it once, into a variable. */
export abstract class Value {
  constructor(
    readonly code: Code,
    private readonly slot?: number,
  ) {}

  protected abstract get storeOpcode(): Code;

  keep(): this {
    const variable = declare(this.#class);
    variable.set(this);
    return variable;
  }

  set(value: this | number): void {
    if (this.slot === undefined) throw new Error('only a variable can be set');
    emit(this.operand(value), 0x21, unsigned(this.slot));
  }

  store(address: Value, offset = 0): void {
    emit(address.code, this.code, this.storeOpcode, memoryArgument(offset));
  }

  /** This value where the 32-bit condition is not zero, and the other where it is. Both are evaluated. */
  when(condition: Value, otherwise: this | number): this {
    return this.like([this.code, this.operand(otherwise), condition.code, 0x1b]);
  }

  protected like(code: Code): this {
    return new this.#class(code);
  }

  protected operand(value: Value | number): Code {
    return (typeof value === 'number' ? this.#class.of(value) : value).code;
  }

  protected unary(opcode: Code): this {
    return this.like([this.code, opcode]);
  }

  protected binary(other: Value | number, opcode: Code): this {
    return this.like([this.code, this.operand(other), opcode]);
  }

  get #class(): ValueClass<this> {
    return this.constructor as ValueClass<this>;
  }
}

/** A new variable, which holds zeros until it is set. */
export function declare<T extends Value>(Class: ValueClass<T>): T {
  const slot = Body.current.slots.push(Class.type) - 1;
  const variable = new Class([LOCAL_GET, unsigned(slot)], slot);
  Body.current.variables.set(variable.code, variable);
  return variable;
}
