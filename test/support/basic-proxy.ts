import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/** A proxy on loopback that asks for Basic authentication. `url` has the right credentials in it. */
export async function basicProxy(upstream: string, user: string, password: string) {
  const port = Number(new URL(upstream).port);
  const isKnown = ({ headers }) =>
    headers.authorization === `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
  const sockets = new Set();
  const server = createServer((incoming, response) => {
    if (!isKnown(incoming)) return void response.writeHead(401, { 'www-authenticate': 'Basic realm="x"' }).end();
    const { method, url: path, headers } = incoming;
    incoming.pipe(
      request({ host: '127.0.0.1', port, method, path, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      ).on('error', () => response.destroy()),
    );
  });
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  server.on('upgrade', (incoming, socket) => {
    if (!isKnown(incoming))
      return void socket.end(
        'HTTP/1.1 401 Unauthorized\r\nWWW-Authenticate: Basic realm="x"\r\nConnection: close\r\nContent-Length: 0\r\n\r\n',
      );
    const far = connect(port, '127.0.0.1').on('error', () => socket.destroy());
    sockets.add(far);
    const lines = Object.entries(incoming.headers).map(([name, value]) => `${name}: ${value}\r\n`);
    far.write(`GET ${incoming.url} HTTP/1.1\r\n${lines.join('')}\r\n`);
    socket.pipe(far).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const host = `127.0.0.1:${server.address().port}`;
  return { host, url: `http://${encodeURIComponent(user)}:${encodeURIComponent(password)}@${host}` };
}
