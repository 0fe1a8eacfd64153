// Runs an example against a server:  node examples/run.js gears [--server URL] [-o gears.png]
import { writeFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { connect } from 'telegl/client';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    server: { type: 'string', default: 'http://127.0.0.1:8080' },
    output: { type: 'string', short: 'o' },
  },
});
const [name = 'gears'] = positionals;
const example = await import(`./${name}.js`);
const gl = await connect(flags.server, example.options);
gl.on('glError', ({ call, message }) => console.error(`${call}: ${message}`));
const draw = await example.default(gl);
draw({ seconds: 0 });
await writeFile(flags.output ?? `${name}.png`, await gl.frame());
await gl.close();
