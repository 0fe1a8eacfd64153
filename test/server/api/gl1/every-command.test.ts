// Checks that run over the whole command table.
import { expect, test } from 'vitest';
import { COMMANDS } from '../../../../protocol/gl1/commands.ts';
import { METHODS } from '../../../../protocol/gl1/methods.ts';
import { OPERATIONS } from '../../../../server/api/gl1/commands/dispatch.ts';
import { makeCall } from '../../../support/random-scenes.ts';
import { MODE_OF, PRELUDE, SAMPLES, snapshot } from '../../../support/samples.ts';
import { collect, sharedServer } from '../../../support/server.ts';
import { STATE_NAMES } from '../../../support/state-names.ts';

const { context } = sharedServer();
const BESIDE_GL = ['frame', 'resize', 'setPalette', 'setWindow', 'swapBuffers'];
/** Section 5.4 lists the commands that a display list does not record, besides the queries. */
const NOT_COMPILED =
  /^(genLists|deleteLists|newList|endList|feedbackBuffer|selectBuffer|renderMode|\w+Pointer|interleavedArrays|(en|dis)ableClientState|(push|pop)ClientAttrib|readPixels|pixelStore|(gen|delete)Textures|areTexturesResident|flush|finish|is[A-Z]\w*|get\w*)$/;
const GL_COMMANDS = COMMANDS.filter(({ name, row }) => !row.hidden && !BESIDE_GL.includes(name));

test('there are 336 GL methods, and every command that is sent has a handler and an opcode of its own', () => {
  expect(METHODS.filter(({ name }) => !BESIDE_GL.includes(name))).toHaveLength(336);
  const sent = COMMANDS.filter(({ opcode }) => opcode !== undefined);
  expect(new Set(sent.map(({ opcode }) => opcode)).size).toBe(sent.length);
  expect(sent.filter(({ opcode, row }) => !row.run && !OPERATIONS[opcode]).map(({ name }) => name)).toEqual([]);
});

test('every state variable answers all four queries', async () => {
  const gl = await context();
  const errors = collect(gl, 'glError');
  for (const name of STATE_NAMES) {
    const answers = await Promise.all(
      ['Boolean', 'Integer', 'Float', 'Double'].map((type) => gl[`get${type}v`](gl[name])),
    );
    expect(new Set(answers.map(({ length }) => length)), name).toEqual(new Set([Math.max(1, answers[0].length)]));
  }
  expect(errors).toEqual([]);
});

test('a list records exactly the commands that the specification says', () => {
  const wrong = GL_COMMANDS.filter(({ name, compiled }) => compiled === NOT_COMPILED.test(name));
  expect(wrong.map(({ name }) => name)).toEqual([]);
});

test.each(GL_COMMANDS.filter(({ compiled }) => compiled).map(({ name }) => name))(
  '%s has an effect, and the same one from a list',
  async (name) => {
    const sample = SAMPLES.find((calls) =>
      calls.some(([called]) => METHODS.find((method) => method.name === called).command.name === name),
    );
    const after = async (calls) => {
      const gl = await context({ width: 16, height: 16 });
      const [hits, feedback] = [new Uint32Array(16), new Float32Array(16)];
      gl.selectBuffer(16, hits);
      gl.feedbackBuffer(16, gl.GL_2D, feedback);
      const [entering, leaving] = MODE_OF[name]
        ? [
            [
              ['renderMode', MODE_OF[name]],
              ['pushName', 1],
            ],
            [
              ['rasterPos2f', 0, 0],
              ['renderMode', 'RENDER'],
            ],
          ]
        : [[], []];
      for (const call of [...PRELUDE, ...entering, ...calls, ...leaving]) makeCall(gl, call);
      return { ...(await snapshot(gl)), hits, feedback };
    };
    const recorded = (mode) => [['newList', 99, mode], ...sample, ['endList']];
    const [untouched, direct, compiled, called, both] = await Promise.all(
      [
        [],
        sample,
        recorded('COMPILE'),
        [...recorded('COMPILE'), ['callList', 99]],
        recorded('COMPILE_AND_EXECUTE'),
      ].map(after),
    );
    expect([direct.error, JSON.stringify(direct) === JSON.stringify(untouched)]).toEqual([0, false]);
    expect({ compiled, called, both }).toEqual({ compiled: untouched, called: direct, both: direct });
  },
);

test('between begin and end, only the commands of section 2.6.3 are allowed', async () => {
  const gl = await context();
  const refused = new Set();
  gl.on('glError', ({ call, message }) => message.includes('between begin and end') && refused.add(call));
  const methods = METHODS.filter(({ name }) => name !== 'end' && !BESIDE_GL.includes(name));
  const zero = ({ kind }) =>
    kind.endsWith('32Array') ? new globalThis[kind](1) : /array|data|bits/.test(kind) ? Array(128).fill(0) : 0;
  for (const { name, params } of methods) {
    gl.begin(gl.POINTS);
    gl[name](...params.map(zero));
    gl.end();
  }
  await gl.finish();
  const allowed =
    /^(vertex\d|color\d|index(?!Mask|Pointer)|normal3|texCoord\d|edgeFlagv?$|evalCoord|evalPoint|material|callLists?$|arrayElement)/;
  expect(methods.map(({ name }) => name).filter((name) => refused.has(name) === allowed.test(name))).toEqual([]);
});
