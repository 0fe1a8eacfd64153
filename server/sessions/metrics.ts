import { Counter, exponentialBuckets, Gauge, Histogram, Registry } from 'prom-client';

/** One server's Prometheus metrics. docs/deployment.md lists them. */
export class Metrics {
  readonly registry = new Registry();
  readonly #commands = this.#counter('commands_total', 'Calls that clients sent and that have run');
  readonly #received = this.#counter('received_bytes_total', 'Bytes of WebSocket messages from clients and viewers');
  readonly #sent = this.#counter('sent_bytes_total', 'Bytes of WebSocket messages to clients and viewers');
  readonly #dropped = this.#counter('dropped_frames_total', 'Pictures that slow viewers skipped');
  readonly #refusals = this.#counter('refusals_total', 'Connections and requests that were refused or ended', ['code']);
  readonly #batches = this.#histogram('batch_seconds', 'Processor time of a batch');
  readonly #encodings = this.#histogram('encode_seconds', 'Time to encode a frame, or a picture for viewers', ['kind']);

  gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({
      name: `telegl_${name}`,
      help,
      registers: [this.registry],
      collect: () => gauge.set(read()),
    });
  }

  received(bytes: number): void {
    this.#received.inc(bytes);
  }

  sent(bytes: number): void {
    this.#sent.inc(bytes);
  }

  droppedFrames(count: number): void {
    this.#dropped.inc(count);
  }

  refused(code: string): void {
    this.#refusals.inc({ code });
  }

  ranBatch(commands: number, milliseconds: number): void {
    this.#commands.inc(commands);
    this.#batches.observe(milliseconds / 1000);
  }

  timeEncoding<T>(kind: 'frame' | 'viewer', encoding: Promise<T>): Promise<T> {
    return encoding.finally(this.#encodings.startTimer({ kind }));
  }

  #counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({ name: `telegl_${name}`, help, labelNames, registers: [this.registry] });
  }

  #histogram(name: string, help: string, labelNames: string[] = []): Histogram {
    return new Histogram({
      name: `telegl_${name}`,
      help,
      labelNames,
      buckets: exponentialBuckets(1e-4, 4, 9),
      registers: [this.registry],
    });
  }
}
