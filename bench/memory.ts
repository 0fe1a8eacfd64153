import { type Context, connect } from '../client/node.ts';
import { type Benchmark, figure, repeat, residentMegabytes, withServer } from './harness.ts';

const AT_ONCE = 10;

async function openCleared(url: string, count: number): Promise<Context[]> {
  const open = async (): Promise<Context> => {
    const gl = await connect(url, { width: 640, height: 480 });
    gl.clearColor(0.2, 0.4, 0.6, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
    await gl.finish();
    return gl;
  };
  return (await repeat(count / AT_ONCE, () => Promise.all(Array.from({ length: AT_ONCE }, open)))).flat();
}

function drawIn(gl: Context): Promise<void> {
  gl.enable(gl.DEPTH_TEST);
  gl.rectf(-1, -1, 1, 1);
  return gl.finish();
}

const churn = (url: string, count: number): Promise<unknown> =>
  repeat(count / AT_ONCE, async () =>
    Promise.all((await openCleared(url, AT_ONCE)).map((gl) => drawIn(gl).then(gl.close))),
  );

export const memory: Benchmark = async (report) => {
  await withServer([], async ({ url }) => {
    const idle = await residentMegabytes(url);
    const contexts = await openCleared(url, 1000);
    const cleared = await residentMegabytes(url);
    await Promise.all(contexts.slice(0, 200).map(drawIn));
    report('an idle server', figure(idle, 'MB'));
    report('with 1,000 connected 640 by 480 sessions that have cleared', figure(cleared, 'MB'));
    report(
      'more for each that then draws colour and depth all over',
      figure(((await residentMegabytes(url)) - cleared) / 200, 'MB'),
    );
    await Promise.all(contexts.map((gl) => gl.close()));
  });
  await withServer([], async ({ url }) => {
    await churn(url, 1000);
    report('after 1,000 sessions opened, drawn in and closed', figure(await residentMegabytes(url), 'MB'));
    await churn(url, 9000);
    report('after 10,000', figure(await residentMegabytes(url), 'MB'));
  });
};
