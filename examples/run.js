// Runs an example against a server, live or for one picture:
//   node examples/run.js gears [--server URL] [--token TOKEN] [-o gears.png]
import { writeFile } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { connect } from 'telegl/client';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    server: { type: 'string', default: 'http://127.0.0.1:8080' },
    token: { type: 'string' },
    output: { type: 'string', short: 'o' },
  },
});
const [name = 'gears'] = positionals;
const example = await import(`./${name}.js`);
const contexts = [];

/** @param {import('telegl/client').ConnectOptions} options */
async function open(options) {
  const gl = await connect(flags.server, {
    ...options,
    session: name,
    token: flags.token,
  });
  gl.on('glError', ({ call, message }) => console.error(`${call}: ${message}`));
  contexts.push(gl);
  return gl;
}

/** The playground's controls as they start: a slider is its value, and a colour its three channels. */
const controls = JSON.parse(
  JSON.stringify(example.controls ?? {}),
  (_, control) =>
    typeof control === 'string'
      ? [...Buffer.from(control.slice(1), 'hex')].map((byte) => byte / 255)
      : (control.value ?? control),
);

const gl = await open(example.options);
const draw = await example.default(gl, (window) => open({ window }));
draw({ seconds: 0, controls });
if (flags.output) {
  await Promise.all(contexts.map((context) => context.finish()));
  await writeFile(flags.output, await gl.frame());
} else {
  const { origin, pathname } = new URL(flags.server.replace(/^ws/, 'http'));
  const page = `${origin}${pathname.replace(/\/+$/, '')}/view/${name}`;
  console.log(`Watch at ${page}, and stop with Ctrl+C.`);
  let isStopped = false;
  process.once('SIGINT', () => {
    isStopped = true;
  });
  for (const start = performance.now(); !isStopped; ) {
    await Promise.all([
      setTimeout(16),
      ...contexts.map((context) => context.ready()),
    ]);
    if (example.isAnimated)
      draw({ seconds: (performance.now() - start) / 1000, controls });
  }
}
await Promise.all(contexts.map((context) => context.close()));
