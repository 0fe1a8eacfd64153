import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

const PACKET_BYTES = 1500;

/**
 * Simulates a link of a given speed and round trip. Its queue never overflows, which is close to how home routers
 * behave.
 */
export class SlowLink {
  readonly #closers: (() => void)[] = [];
  /** There is one queue for each direction. */
  readonly #queues = [0, 1].map((): Queue => ({ packets: [], freeAt: 0, isRunning: false }));

  /** The speed may be changed at any time, and then holds for what is already queued too. */
  constructor(
    public megabits: number,
    readonly roundTrip: number,
  ) {}

  /** Resolves to a URL that reaches a loopback server across this link. All such URLs share the link. */
  async to(url: string): Promise<string> {
    const server = createServer((near) => {
      const far = connect(Number(new URL(url).port), '127.0.0.1');
      this.#carry(near, far, 0);
      this.#carry(far, near, 1);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    this.#closers.push(() => server.close());
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  }

  close(): void {
    for (const close of this.#closers.splice(0)) close();
    for (const { packets } of this.#queues) packets.length = 0;
  }

  #carry(from: Socket, to: Socket, direction: number): void {
    const queue = this.#queues[direction];
    const add = (bytes: Buffer | undefined): void => {
      queue.packets.push({ to, bytes, queuedAt: performance.now() });
      if (!queue.isRunning) this.#run(queue);
    };
    this.#closers.push(() => from.destroy());
    from.setNoDelay().on('error', () => {});
    from.on('close', () => add(undefined));
    from.on('data', (chunk: Buffer) => {
      for (let at = 0; at < chunk.length; at += PACKET_BYTES) add(chunk.subarray(at, at + PACKET_BYTES));
    });
  }

  #run(queue: Queue): void {
    const carried: Packet[] = [];
    for (const packet of queue.packets) {
      const doneAt = Math.max(queue.freeAt, packet.queuedAt) + (packet.bytes?.length ?? 0) / (125 * this.megabits);
      if (doneAt > performance.now()) break;
      queue.freeAt = doneAt;
      carried.push(packet);
    }
    queue.packets.splice(0, carried.length);
    if (carried.length > 0) setTimeout(() => deliver(carried), this.roundTrip / 2);
    queue.isRunning = queue.packets.length > 0;
    if (queue.isRunning) setTimeout(() => this.#run(queue), 2);
  }
}

interface Packet {
  readonly to: Socket;
  /** A packet without bytes ends the connection. */
  readonly bytes: Buffer | undefined;
  readonly queuedAt: number;
}

interface Queue {
  readonly packets: Packet[];
  /** When the link had carried the last packet that left the queue. */
  freeAt: number;
  isRunning: boolean;
}

function deliver(packets: readonly Packet[]): void {
  for (const { to, bytes } of packets) {
    to.cork();
    if (bytes) to.write(bytes);
    else to.end();
  }
  for (const { to } of packets) to.uncork();
}
