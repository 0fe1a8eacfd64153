import { expect, test } from 'vitest';
import { findBlockIndex, findOutputLocation, findUniform, findUniformIndex } from '../../glsl/index.ts';
import { link } from './shaders.ts';

test.each([
  [100, 'varying lowp float v;', 'varying float v, unread;@v;'],
  [100, 'uniform highp float u;@u;', 'uniform lowp float u;'],
  [100, 'uniform highp sampler2D u;@u;', 'uniform lowp sampler2D u;@u;'],
  [100, 'attribute vec4 a;@a;', 'uniform vec4 a;@a;'],
  [100, 'uniform vec4 unused[99]; uniform vec3 a[16]; uniform float b[16];@a; b;', ''],
  [100, 'uniform mat2 a[4]; uniform vec2 b[8], c[8];@a; b; c;', ''],
  [300, 'invariant centroid out float v;', 'in float v;@v;'],
])('in GLSL ES %i, %j links with %j', (version, vertex, fragment) => {
  expect(link(version, vertex, fragment).log).toBe('');
});

test.each([
  [100, '', 'varying float v;@v;', 'does not declare it'],
  [100, 'varying vec2 v;', 'varying float v;', 'vec2 in the vertex shader and float in the fragment shader'],
  [100, 'invariant varying float v;', 'varying float v;', 'invariant in only one'],
  [100, '', 'invariant gl_FragCoord;', 'only if gl_Position is'],
  [100, 'uniform int u;@u;', 'uniform int u;@u;', 'highp in the vertex shader and mediump'],
  [100, 'struct S { float a; }; uniform S u;', 'struct S { float b; }; uniform S u;', "'u.a' : its name"],
  [100, 'varying float v[9];', 'varying float v[9];@v;', 'MAX_VARYING_VECTORS'],
  [100, 'uniform vec3 a[16]; uniform vec2 b;@a; b;', '', 'MAX_VERTEX_UNIFORM_VECTORS'],
  [100, '', 'uniform mat2 a[8]; uniform float b;@a; b;', 'MAX_FRAGMENT_UNIFORM_VECTORS'],
  [100, '', 'uniform sampler2D s[5];@s;', 'MAX_TEXTURE_IMAGE_UNITS'],
  [100, 'uniform sampler2D s[4];@s;', 'uniform sampler2D s[4];@s;', 'MAX_COMBINED_TEXTURE_IMAGE_UNITS'],
  [100, 'attribute mat4 a, b; attribute float c;@a; b; c;', '', 'MAX_VERTEX_ATTRIBS'],
  [300, 'layout(location = 0) in mat2 a; layout(location = 1) in float b;', '', 'shares a location with a'],
  [300, 'flat out float v;', 'in float v;', 'flat in only one'],
  [300, 'uniform B { mat2 m; };', 'uniform B { layout(row_major) mat2 m; };', 'row_major'],
  [300, 'uniform B { float a; };', 'uniform float a;', 'different block'],
  [300, 'uniform B { float a[65]; };', '', 'MAX_UNIFORM_BLOCK_SIZE'],
  [300, 'uniform B { float a; } b[5];', '', 'MAX_VERTEX_UNIFORM_BLOCKS'],
])('in GLSL ES %i, %j does not link with %j', (version, vertex, fragment, cause) => {
  expect(link(version, vertex, fragment)).toEqual({ program: undefined, log: expect.stringContaining(cause) });
});

test('a layout comes before a binding, and other attributes take the first room that they fit in', () => {
  const vertex = 'layout(location = 1) in float a; in float b, unused; in mat3 c; in float d;@a; b; c; d; gl_VertexID;';
  const attributeBindings = new Map(Object.entries({ a: 7, b: 3 }));
  const { attributes } = link(300, vertex, '', { attributeBindings }).program;
  expect(attributes.map(({ name, location }) => `${name} ${location}`).join()).toBe('a 1,b 3,c 4,d 0,gl_VertexID -1');
});

test('in GLSL ES 1.00, only active attributes may not share a location', () => {
  const options = { attributeBindings: new Map(Object.entries({ a: 0, b: 0 })) };
  expect(link(100, 'attribute float a, b;@a;', '', options).log).toBe('');
  expect(link(100, 'attribute float a, b;@a; b;', '', options).log).toContain('shares a location');
});

test('the uniforms that main reaches lie one after another, once for both stages', () => {
  const lights = 'struct L { vec3 c; sampler2D s; float w[2]; }; uniform L lights[2];';
  const vertex = `${lights} uniform float far, seed; float g = seed; float f() { return far; }@lights[0].c;`;
  const { program } = link(100, vertex, `uniform mat2 m; ${lights}@m; lights[1].c;`);
  expect(program.uniforms.map(({ name, size, word }) => `${name} ${size} ${word}`)).toEqual([
    ...['lights[0].c 1 0', 'lights[0].s 1 3', 'lights[0].w[0] 2 4'],
    ...['lights[1].c 1 6', 'lights[1].s 1 9', 'lights[1].w[0] 2 10'],
    ...['seed 1 12', 'm 1 13'],
  ]);
  const { uniforms, uniformWords, samplers } = program.executable;
  expect([uniformWords, samplers.map(({ offset }) => offset)]).toEqual([17, [3, 9]]);
  expect([...uniforms].map(([{ name }, { offsets }]) => `${name} ${offsets[0]}`).join()).toBe(
    'lights 0,seed 12,m 13,lights 0',
  );
  const names = ['lights[1].w', 'lights[1].w[1]', 'lights[1].w[2]', 'lights', 'seed[0]', 'far'];
  expect(names.map((name) => findUniform(program, name)?.word ?? -1)).toEqual([10, 11, -1, -1, -1, -1]);
  expect(names.slice(0, 2).map((name) => findUniformIndex(program, name))).toEqual([5, -1]);
});

test.each(
  Object.entries({
    ...{ int: 0x1404, uint: 0x1405, float: 0x1406, vec2: 0x8b50, bool: 0x8b56, mat4: 0x8b5c, mat4x3: 0x8b6a },
    ...{ uvec4: 0x8dc8, sampler2D: 0x8b5e, samplerCube: 0x8b60, sampler2DShadow: 0x8b62, sampler2DArray: 0x8dc1 },
    ...{ isamplerCube: 0x8dcc, isampler2DArray: 0x8dcf, usampler3D: 0x8dd3, usampler2DArray: 0x8dd7 },
  }),
)('%s has its type in GL', (type, glType) => {
  expect(link(300, `uniform ${type === 'bool' ? '' : 'highp'} ${type} u;@u;`).program.uniforms[0].glType).toBe(glType);
});

test('blocks have the std140 layout', () => {
  const vertex = `struct S { int a; bvec2 b; };
    uniform A { float a; vec2 b; vec3 c; float d; S e; float f[2]; layout(row_major) mat2x3 g; mat2x3 h; };
    uniform B { vec2 x; } pair[2];`;
  const { program } = link(300, vertex, 'uniform B { vec2 x; } other[2];@other[1].x;');
  expect(program.uniforms.map((u) => `${u.name} ${u.offset} ${u.arrayStride} ${u.matrixStride}`)).toEqual([
    ...['a 0 0 0', 'b 8 0 0', 'c 16 0 0', 'd 28 0 0', 'e.a 32 0 0', 'e.b 40 0 0'],
    ...['f[0] 48 16 0', 'g 80 0 16', 'h 128 0 16', 'B.x 0 0 0'],
  ]);
  expect(program.blocks.map((b) => `${b.name} ${b.dataSize} ${b.isInFragment}`)).toEqual([
    'A 160 false',
    'B[0] 16 true',
    'B[1] 16 true',
  ]);
  const bindings = new Map([...program.executable.uniforms].map(([{ name }, binding]) => [name, binding]));
  expect(['g', 'h', 'other'].map((name) => bindings.get(name))).toEqual([
    { block: 0, offsets: [20, 24, 28, 21, 25, 29] },
    { block: 0, offsets: [32, 33, 34, 36, 37, 38] },
    { block: 1, offsets: [0, 1] },
  ]);
  expect([findBlockIndex(program, 'B'), findBlockIndex(program, 'B[1]'), findUniform(program, 'a')]).toEqual([
    1,
    2,
    undefined,
  ]);
});

test('outputs are found by name and element', () => {
  const { program } = link(300, '', 'layout(location = 2) out vec4 a[2]; layout(location = 0) out ivec2 b;');
  expect(['a', 'a[1]', 'a[2]', 'b'].map((name) => findOutputLocation(program, name))).toEqual([2, 3, -1, 0]);
});

test('transform feedback takes outputs and their elements, within its limits', () => {
  const capture = (feedbackMode, ...feedbackVaryings) =>
    link(300, 'out vec2 a[3]; out float b; in float c;', '', { feedbackMode, feedbackVaryings });
  const places = ({ program }) => program.executable.feedback.map((f) => `${f.first} ${f.count} ${f.buffer}`);
  expect(places(capture('interleaved', 'gl_Position', 'a[2]'))).toEqual(['0 4 0', '4 2 0']);
  expect(capture('interleaved', 'a', 'b').program.feedbackStrides).toEqual([7]);
  expect(places(capture('separate', 'b', 'a[0]'))).toEqual(['0 1 0', '0 2 1']);
  expect(capture('interleaved', 'c').log).toContain('no such output');
  expect(capture('interleaved', 'a', 'a[1]').log).toContain('named twice');
  expect(capture('interleaved', 'a', 'gl_Position').log).toContain('at most 8 components');
  expect(capture('separate', 'a[0]', 'a[1]', 'b').log).toContain('only 2 buffers');
});

test('the members of gl_DepthRange are active uniforms without a location', () => {
  const { program } = link(100, '@gl_DepthRange.far;', '@gl_DepthRange.near;');
  expect(program.uniforms.map(({ name }) => name)).toEqual(['near', 'far', 'diff'].map((m) => `gl_DepthRange.${m}`));
  expect(findUniform(program, 'gl_DepthRange.far')).toBeUndefined();
});
