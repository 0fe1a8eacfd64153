import { connect } from '../client/node.ts';
import { type Benchmark, figure, loadExample, median, millisecondsOf, repeat, withServer } from './harness.ts';

export const encoding: Benchmark = (report) =>
  withServer([], async ({ url }) => {
    const gl = await connect(url, { width: 1280, height: 720, doubleBuffer: true });
    (await loadExample('gears', gl))({ seconds: 1 });
    for (const format of ['png', 'jpeg', 'webp', 'raw'] as const) {
      const { length } = await gl.frame({ format });
      const times = await repeat(15, () => millisecondsOf(() => gl.frame({ format })));
      report(
        `a 720p frame of the gears as ${format}`,
        `${figure(median(times), 'ms')}, ${figure(length / 1000, 'kB')}`,
      );
    }
    await gl.close();
  });
