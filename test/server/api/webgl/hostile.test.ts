// Shaders and draws that would take any amount of time or memory. Each must end with its cause, beside a neighbour on the
// same worker that keeps getting answers.
import { connect } from 'telegl/client';
import { expect, onTestFinished, test } from 'vitest';
import { compileShader } from '../../../../glsl/index.ts';
import { COMMANDS } from '../../../../protocol/webgl/commands.ts';
import { GL } from '../../../../protocol/webgl/constants.ts';
import { SHADER_LIMITS } from '../../../../webgl/limits.ts';
import { rawClient } from '../../../support/raw-socket.ts';
import { sharedServer } from '../../../support/server.ts';

const LIMITS = { workers: 1, maxSessionMemory: '64MiB', maxMemory: '256MiB' };
const server = sharedServer({ ...LIMITS, maxCallTime: 30 });
const impatient = sharedServer({ ...LIMITS, maxCallTime: 0.5 });

const call = (name, ...args) => [COMMANDS[name].opcode, ...args];
const text = (value: string) => new TextEncoder().encode(value);
const times = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');
const HEAD = '#version 300 es\nprecision highp float; uniform float u;\n';
const vertex = (body, before = '') =>
  `${HEAD}${before}\nvoid main() { float x = u; ${body} gl_Position = vec4(0, 0, x, 1); }`;
const fragment = (body, before = '') =>
  `${HEAD}out vec4 color;\n${before}\nvoid main() { float x = gl_FragCoord.x; ${body} color = vec4(x); }`;
const ENDLESS = 'while (u < 1.) x = sin(x);';
const doubling = (count) =>
  `float f0(float x) { return sin(x); }${times(count, (i) => `float f${i + 1}(float x) { return f${i}(f${i}(x)); }`)}`;

const drawing = (sources, instances = 1) => [
  call('create', 'P'.charCodeAt(0), 1),
  ...[GL.VERTEX_SHADER, GL.FRAGMENT_SHADER].flatMap((type, i) => [
    call('create', type, 2 + i),
    call('shaderSource', 2 + i, text(sources[i])),
    call('compileShader', 2 + i),
    call('attachShader', 1, 2 + i),
  ]),
  call('linkProgram', 1),
  call('useProgram', 1),
  call('drawArraysInstanced', GL.POINTS, 0, 1, instances),
];

let sessions = 0;

/** Sends calls that no client has checked. Gives what the server said, and how often the neighbour was answered meanwhile. */
async function outcomeOf(calls, { url } = server) {
  const neighbour = await connect(url, { width: 8, height: 8 });
  onTestFinished(() => neighbour.close());
  const client = await rawClient(url, `hostile-${++sessions}`, { api: 'webgl' });
  const start = [
    call('initialize', 2, true, false, false, false, true),
    call('drawingBufferStorage', GL.RGBA8, 3, 3),
    call('viewport', 0, 0, 3, 3),
  ];
  client.send('batch', 1, 0, [...start, ...calls, call('finish')].flat());
  let [message, answers] = [undefined, 0];
  client.next().then((first) => {
    message = first;
  });
  for (; !message; answers++) expect(await neighbour.getError()).toBe(0);
  return { said: message[0] === 'error' ? message[2] : message[4].map(([, , , cause]) => cause).join(), answers };
}

test.each([
  ['vertex', [vertex(ENDLESS), fragment('')]],
  ['fragment', [vertex(''), fragment(ENDLESS)]],
])('a %s shader that never ends loses its context', async (_, sources) => {
  expect((await outcomeOf(drawing(sources))).said).toMatch(/one of its loops may never end/);
});

test.each([
  [
    '40 macros that each use the last one twice',
    fragment('x = M40;', `#define M0 x\n${times(40, (i) => `#define M${i + 1} M${i} + M${i}`)}`),
    /the limit of 1000000 tokens with macros expanded/,
  ],
  ['40 functions that do', fragment('x = f40(x);', doubling(40)), /the limit of 500000 operations with calls inlined/],
  [
    '100,000 nested brackets',
    fragment(`x = ${'('.repeat(1e5)}x${')'.repeat(1e5)};`),
    /the limit of 256 levels of nesting/,
  ],
  ['a huge local array', fragment('float a[2000000000]; x = a[int(x)];'), /the limit of 65536 scalars/],
])('a shader with %s does not compile, in the client or on the server', async (_, source, cause) => {
  const options = { webglVersion: 2, extensions: new Set(), limits: SHADER_LIMITS };
  expect(compileShader(source, 'fragment', options).log).toMatch(cause);
  expect((await outcomeOf(drawing([vertex(''), source]))).said).toMatch(/the program is not linked/);
});

test.each([
  ['calls', fragment('x = f14(x);', doubling(14))],
  ['indices', fragment(`float a[60000]; ${times(9, () => 'a[int(x)] += x; x = a[int(x * u)];')}`)],
])('a shader that is too large only once its %s become scalars keeps nobody waiting', async (_, source) => {
  const { said, answers } = await outcomeOf(drawing([vertex(''), source]));
  expect(said).toMatch(/more than \d+ operations on scalars/);
  // A worker that did not give way would answer only between the batch's few commands.
  expect(answers).toBeGreaterThan(10);
});

test('two huge shaders that are compiled at once both end with their cause', async () => {
  const outcomes = [15, 14].map((count) =>
    outcomeOf(drawing([vertex(''), fragment(`x = f${count}(x + 1.);`, doubling(count))])),
  );
  for (const { said } of await Promise.all(outcomes)) expect(said).toMatch(/operations on scalars/);
});

test('2^31 - 1 instances run out of time, and 2^31 are negative', async () => {
  const outcomeFor = (instances) => outcomeOf(drawing([vertex(''), fragment('')], instances), impatient);
  expect((await outcomeFor(2 ** 31 - 1)).said).toMatch(/--max-call-time/);
  expect((await outcomeFor(2 ** 31)).said).toMatch(/negative/);
});

test.each([
  [2048, /more than the 2 GiB that one object may have/],
  [512, /--max-session-memory/],
])('a texture with a side of %i in three dimensions is refused', async (side, cause) => {
  const { said } = await outcomeOf([
    call('create', 'T'.charCodeAt(0), 1),
    call('bindTexture', GL.TEXTURE_3D, 1),
    call('texStorage', 3, GL.TEXTURE_3D, 1, GL.RGBA8, side, side, side),
    call(
      'texSubImage',
      3,
      GL.TEXTURE_3D,
      0,
      0,
      0,
      0,
      1,
      1,
      1,
      GL.RGBA,
      GL.UNSIGNED_BYTE,
      GL.UNSIGNED_BYTE,
      0,
      text('RGBA'),
    ),
  ]);
  expect(said).toMatch(cause);
});
