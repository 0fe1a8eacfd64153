import { z } from 'zod';
import { badRequest } from '../../../protocol/wire/errors.ts';
import type { Input } from '../../../protocol/wire/messages.ts';
import { countSchema, inputSchema, validate } from '../../../protocol/wire/schemas.ts';
import { decodeUntrusted } from '../../../protocol/wire/structure.ts';
import type { Connection, Participant } from '../connection/connection.ts';
import type { ViewerStream } from './viewer-stream.ts';

/** A field that a JavaScript viewer left undefined arrives as nil. */
const withoutNils = (value: unknown): unknown =>
  value instanceof Object ? Object.fromEntries(Object.entries(value).filter(([, field]) => field !== null)) : value;

const viewerInputSchema = z.preprocess(withoutNils, inputSchema.extend({ deltaMode: z.literal([0, 1, 2]).optional() }));

export interface InputSink {
  take(input: Input): void;
  close(): void;
}

/** One connection that watches a session. */
export class Viewer implements Participant {
  constructor(
    readonly connection: Connection,
    readonly stream: ViewerStream,
    private input: InputSink | undefined,
    private readonly onDetach: (viewer: Viewer) => void,
  ) {}

  receive([type, value, heldMs]: unknown[], bytes: Uint8Array): void {
    if (type === 'shown') {
      const count = validate(countSchema, value, 'the number of pictures shown');
      this.stream.acknowledge(count, Number.isFinite(heldMs) ? (heldMs as number) : undefined);
    } else if (type === 'input')
      this.input?.take(validate(viewerInputSchema, (decodeUntrusted(bytes) as unknown[])[1], 'input'));
    else if (type === 'bye') {
      this.connection.close(['bye']);
      this.detach();
    } else throw badRequest('a viewer sends shown, input or bye');
  }

  /** Releases the keys and buttons that it holds, and takes no more input from it. */
  endInput(): void {
    this.input?.close();
    this.input = undefined;
  }

  detach(): void {
    this.stream.close();
    this.endInput();
    this.onDetach(this);
  }
}
