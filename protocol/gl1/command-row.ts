export type ResultKind =
  | 'void'
  | 'number'
  | 'boolean'
  | 'string'
  | 'numbers'
  /** Numbers that travel as a `bin` of unsigned 32-bit integers. */
  | 'names'
  /**
   * The method returns nothing. The server answers true if it accepted the call, and the client then keeps the buffer.
   */
  | 'taken'
  /** The method returns a number, and the server answers it together with what the render mode wrote. */
  | 'records'
  | 'booleans'
  | 'pixels'
  | 'bytes'
  | 'pointer';

/** One command with all its variants. Parameter lists are written `kind name, kind name`. */
export interface CommandRow {
  /**
   * The opcode is part of the wire protocol, and is never changed or reused. It is absent if the client does all the
   * work.
   */
  readonly opcode?: number;
  /** The arguments on the wire, which the handler receives. `T` is a number of the variant's type. */
  readonly params?: string;
  /** The C type of the elements in each `bytes` argument, such as `'uint float'`, where no other argument gives it. */
  readonly bins?: string;
  /** The method's arguments where they differ from the wire's. The client then has an encoder for the command. */
  readonly method?: string;
  /** A shorthand for `method`: the method has the wire's arguments without the `bytes` ones, followed by these. */
  readonly last?: string;
  /**
   * The variants' sizes, such as `'2 3 4'`, which say how many of the `T` arguments each gives. The rest default to 0,
   * 0, 0, 1.
   */
  readonly sizes?: string;
  /** The variants' type suffixes, such as `'f i'`. */
  readonly types?: string;
  /** Whether the variants that take an array and end in `v` exist beside the scalar ones, or alone. */
  readonly vector?: 'too' | 'only';
  /** Integer variants map to [0, 1] or [-1, 1] (table 2.6). */
  readonly normalized?: true;
  /** The command is a vertex call, and travels as 32-bit words in a run. */
  readonly run?: true;
  /** The command is allowed between Begin and End (section 2.6.3). */
  readonly insideBegin?: true;
  /**
   * The command runs at once while a display list is being compiled (section 5.4), as all commands with a result do.
   */
  readonly immediate?: true;
  /**
   * The command sets state that both the client and the server keep, and is never compiled into a list. Between Begin
   * and End, section 2.6.3 makes its error optional. The client raises that error and the server does not, so that
   * their two copies of the state cannot drift apart.
   */
  readonly clientState?: true;
  /** The client uses the command itself, and does not offer it as a method. */
  readonly hidden?: true;
  readonly result?: ResultKind;
}
