export type ResultKind =
  | 'void'
  | 'number'
  | 'boolean'
  | 'string'
  | 'numbers'
  /** Numbers that travel as a `bin` of unsigned 32-bit integers. */
  | 'names'
  /** The method returns nothing, but the server answers true if it took the call, so that the client keeps the buffer. */
  | 'taken'
  /** The method returns a number, and the server answers it together with what the render mode wrote. */
  | 'records'
  | 'booleans'
  | 'pixels'
  | 'bytes'
  | 'pointer';

/** One command with all its variants. Parameter lists are written `kind name, kind name`. */
export interface CommandRow {
  /** Part of the wire protocol: never changed or reused. Absent where the client does all the work. */
  readonly opcode?: number;
  /** The arguments on the wire, which the handler receives. `T` is a number of the variant's type. */
  readonly params?: string;
  /** The C type of the elements in each `bytes` argument, such as `'uint float'`, where no other argument gives it. */
  readonly bins?: string;
  /** The method's arguments where they differ from the wire's. The client then has an encoder for the command. */
  readonly method?: string;
  /** Short for a `method` that has the wire's arguments without their `bytes`, and then these. */
  readonly last?: string;
  /** Variants by how many of the `T` arguments they give, such as `'2 3 4'`. The rest default to 0, 0, 0, 1. */
  readonly sizes?: string;
  /** Variants by type suffix, such as `'f i'`. */
  readonly types?: string;
  /** Whether the variants that take an array and end in `v` exist beside the scalar ones, or alone. */
  readonly vector?: 'too' | 'only';
  /** Integer variants map to [0, 1] or [-1, 1] (table 2.6). */
  readonly normalized?: true;
  /** Travels as 32-bit words in a vertex run. */
  readonly run?: true;
  /** Allowed between Begin and End (section 2.6.3). */
  readonly insideBegin?: true;
  /** Runs at once while a display list is compiled (section 5.4), as all commands with a result do. */
  readonly immediate?: true;
  /**
   * Sets state that client and server both keep. It is immediate. Between Begin and End, where section 2.6.3 leaves the
   * error optional, the client raises it and the server does not, so that the two copies cannot drift apart.
   */
  readonly clientState?: true;
  /** Used by the client itself, and not a method. */
  readonly hidden?: true;
  readonly result?: ResultKind;
}
