import { spawn, spawnSync } from 'node:child_process';
import { randomFillSync } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, connect as connectTcp, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { connect } from '../client/node.ts';
import { type Benchmark, figure, loadExample, median, millisecondsOf, repeat, startServer } from './harness.ts';

const portOf = (url: string): number => Number(new URL(url).port);

/** The longest wait for an answer while a session moves from a server that stops to one that is running. */
async function pause(store: string): Promise<number> {
  const servers = [await startServer(['--store', store]), await startServer(['--store', store])];
  let [target] = servers;
  const balancer = createServer((client) => {
    const upstream = connectTcp(portOf(target.url), '127.0.0.1');
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ])
      from
        .setNoDelay()
        .on('error', () => to.destroy())
        .pipe(to);
  });
  await once(balancer.listen(0, '127.0.0.1'), 'listening');
  const gl = await connect(`ws://127.0.0.1:${(balancer.address() as AddressInfo).port}`, {
    width: 1920,
    height: 1080,
    doubleBuffer: true,
  });
  for (let name = 11; name <= 18; name++) {
    // Noise with some pattern in it, which is slower to compress than either.
    const texels = randomFillSync(new Uint8Array(4 << 20)).map((byte, i) => (byte & 15) + (i >> 14));
    gl.bindTexture(gl.TEXTURE_2D, name);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1024, 1024, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
  }
  (await loadExample('textured', gl))({ seconds: 0 });
  await gl.finish();
  let hasMoved = false;
  gl.on('reconnect', () => {
    hasMoved = true;
  });
  [, target] = servers;
  const stopped = servers[0].stop();
  let longest = 0;
  while (!hasMoved) longest = Math.max(longest, await millisecondsOf(() => gl.finish()));
  await Promise.all([gl.close(), stopped]);
  await servers[1].stop();
  balancer.close();
  return longest;
}

async function freePort(): Promise<number> {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address() as AddressInfo;
  await new Promise((done) => probe.close(done));
  return port;
}

export const handover: Benchmark = async (report) => {
  const measure = async (store: string): Promise<string> => figure(median(await repeat(3, () => pause(store))), 'ms');
  const folder = mkdtempSync(join(tmpdir(), 'telegl-'));
  report('the pause of a 1080p session with 32 MiB of textures, folder', await measure(folder));
  if (spawnSync('redis-server', ['--version']).status === 0) {
    const port = await freePort();
    const redis = spawn(
      'redis-server',
      ['--port', String(port), '--bind', '127.0.0.1', '--save', '', '--dir', folder],
      { stdio: 'ignore' },
    );
    await setTimeout(500);
    report('the same through Redis', await measure(`redis://127.0.0.1:${port}`).finally(() => redis.kill()));
  }
  rmSync(folder, { recursive: true });
};
