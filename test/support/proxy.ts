import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** A TCP proxy on loopback that can cut, freeze and refuse connections. */
export async function faultyProxy(url: string) {
  const sockets = new Set<Socket>();
  const proxy = {
    url: '',
    /** Where new connections go. */
    target: url,
    cuts: 0,
    bytesToClients: 0,
    bytesToServer: 0,
    /** Says for each new connection how many bytes, both ways together, pass before it is cut. */
    allowance: () => Number.POSITIVE_INFINITY,
    cutAll() {
      for (const socket of sockets) socket.destroy();
    },
    /** Leaves the connections open and carries nothing more on them. */
    freezeAll() {
      for (const socket of sockets) socket.removeAllListeners('data').removeAllListeners('close').pause();
    },
  };
  const server = createServer((client) => {
    const upstream = connect(Number(new URL(proxy.target).port), '127.0.0.1');
    let left = proxy.allowance();
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from.setNoDelay());
      from.on('error', () => {}).on('close', () => to.end());
      from.on('data', (chunk) => {
        if (left < 0) return;
        proxy[to === client ? 'bytesToClients' : 'bytesToServer'] += chunk.length;
        left -= chunk.length;
        if (left >= 0) return void to.write(chunk);
        proxy.cuts++;
        to.end(chunk.subarray(0, left));
        from.destroy();
      });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  proxy.url = `http://127.0.0.1:${server.address().port}`;
  onTestFinished(() => {
    proxy.cutAll();
    server.close();
  });
  return proxy;
}
