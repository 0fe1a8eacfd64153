import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { sharedBrowser } from '../support/browser.ts';
import { serve } from '../support/cli.ts';
import { eventually, logged, sessionsAt } from '../support/cluster.ts';

const newPage = sharedBrowser();

test('a page on another local port is told about --allow-origin, and gets in with it', async () => {
  const refusing = await serve(['--workers', '1']);
  const client = await (await fetch(`${refusing.url}/client.js`)).text();
  const site = createServer(({ url }, response) =>
    url === '/client.js' ? response.setHeader('content-type', 'text/javascript').end(client) : response.end('A page'),
  );
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => site.close().closeAllConnections());
  const origin = `http://127.0.0.1:${site.address().port}`;
  const page = await newPage();
  await page.goto(origin);
  const attempt = (method: string, { url }) =>
    page.evaluate(`import('/client.js')
      .then(({ ${method} }) => ${method}('${url}', { session: 'mine' ${method === 'connect' ? ', width: 8' : ''} }))
      .then(() => 'welcome', ({ code, message }) => ({ code, message }))`);

  for (const method of ['connect', 'watch'])
    expect(await attempt(method, refusing)).toEqual({
      code: 'FORBIDDEN',
      message: expect.stringContaining('--allow-origin'),
    });
  expect(await sessionsAt(refusing)).toEqual([]);
  await eventually(() => logged(refusing, 'handshake refused')[0]).toMatchObject({ session: 'mine', origin });
  expect(await attempt('connect', await serve(['--workers', '1', '--allow-origin', origin]))).toBe('welcome');
});
