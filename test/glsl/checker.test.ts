import { expect, test } from 'vitest';
import { compile, compileSource } from './shaders.ts';

const fragment = (version, text) => compile(version, `precision mediump float;\n${text}`, { stage: 'fragment' });

test.each([
  [100, 'uniform float u; float g = sin(u); float h = g;'],
  [100, 'uniform sampler2D s[2];@float a[4]; for (int i = 0; i < 2; i++) a[i * 2] = texture2D(s[i], vec2(0), 1.).x;'],
  [100, 'float sin(int a) { return 1.0; }@sin(1); sin(1.0);'],
  [100, 'int a__b, uint, layout;@const float a = (1.0, 2.0);'],
  [100, 'struct S { float[2] a; }; void f(float[2] a) {}'],
  [100, 'float, a; struct S { float S; };@S S = S(1.0);'],
  [300, 'float[2] f() { return float[](1.0, 2.0); }@float a[] = f(); a == f(); f().length();'],
  [300, '@int i; switch (i) { case 0: int j; default: j = 1; } do i <<= 1u; while (i < 4); while (bool b = i > 9) {}'],
  [300, 'struct Light { sampler2D map; vec3 color; }; uniform Light lights[2]; uniform int i;@lights[i].color;'],
  [300, 'uniform highp usampler2DArray s;@uvec4 t = texelFetchOffset(s, ivec3(0), 0, ivec2(-8, 7));'],
  [300, 'flat in ivec2 v; layout(location = 1) out vec4 a[2]; layout(location = 0) out uint b;'],
])('GLSL ES %i accepts %s', (version, text) => {
  expect(fragment(version, text).log).toBe('');
});

test.each([
  [100, '@float a = 1;', 'cannot convert from int to float'],
  [100, '@vec2(1) * mat3(1);', 'no such operator for vec2 and mat3'],
  [100, '@1 % 2;', 'needs GLSL ES 3.00'],
  [100, '@1.0f;', 'needs GLSL ES 3.00'],
  [100, '@vec3(1, 2);', 'needs 3 components, not 2'],
  [100, '@vec2(1, 2, 3);', 'too many arguments'],
  [100, '@vec2 v; v.z;', 'no such components'],
  [100, '@vec2 v; v.xx = v;', 'repeats a component'],
  [100, '@vec2 v; v[2];', 'out of range'],
  [100, '@float a[2], b[2]; a = b;', 'wrong operand types'],
  [100, '@max(1, 2);', 'takes (int, int)'],
  [100, '@if (1) {}', 'must be a bool'],
  [100, '@while (true) {}', 'needs GLSL ES 3.00'],
  [100, '@int i; for (i = 0; i < 2; i++) {}', 'declare one index'],
  [100, 'uniform int n;@for (int i = 0; i < n; i++) {}', 'compare its index with a constant'],
  [100, '@for (int i = 1; i < 9; i *= 2) {}', 'add a constant'],
  [100, 'void f(out int a) {}@for (int i = 0; i < 2; i++) f(i);', "a loop's index cannot be assigned to"],
  [100, 'uniform vec4 a[2]; uniform int i;@a[i];', 'only constants and loop indices'],
  [100, 'varying float v; float g = v;', 'initializer must be constant'],
  [100, 'uniform float u;@u = 1.0;', 'a uniform cannot be assigned to'],
  [100, 'varying int v;', 'cannot be of type int'],
  [100, 'attribute float a;', 'not allowed'],
  [100, '@gl_FragColor = gl_FragData[0];', 'both it and gl_FragColor'],
  [100, 'float webgl_a;', 'reserved'],
  [100, 'float half;', 'a reserved word'],
  [100, 'void f(int k) { int k; }', 'redefinition'],
  [100, 'void f(); void g() { f(); } void f() { g(); }', 'recursion'],
  [100, 'void f();@f();', 'never defined'],
  [100, 'float f() {}', 'does not return a value'],
  [100, '@break;', 'only in a loop'],
  [100, '@sampler2D s;', 'must be a uniform'],
  [100, 'struct A{int a;}; struct B{A a;}; struct C{B a;}; struct D{C a;}; struct E{D a;};', '4 levels of structures'],
  [300, 'uniform float u; float g = u;', 'initializer must be constant'],
  [300, '@const int a = (1, 2);', 'constant expression'],
  [300, '@4294967296u;', '32 bits'],
  [300, '@1u + 1;', 'uint and int'],
  [300, 'struct S { int a; };@S a; true ? a : a;', 'wrong operand types'],
  [300, 'void f() {}@f(), f();', 'wrong operand types'],
  [300, 'float sin(int a);', 'built-in function'],
  [300, 'uniform sampler3D s;', 'no precision is specified for sampler3D'],
  [300, 'uniform sampler2D s[2]; uniform int i;@s[i];', 'must be constant'],
  [300, 'uniform sampler2D s;@textureOffset(s, vec2(0), ivec2(8));', 'from -8 to 7'],
  [300, 'in int v;', 'must be flat'],
  [300, 'in centroid float v;', 'out of order'],
  [300, 'invariant in float v;', 'cannot be invariant'],
  [300, 'out vec4 a, b;', 'needs a location'],
  [300, 'layout(location = 0) out vec4 a[2]; layout(location = 1) out vec4 b;', 'location 1 is taken by a'],
  [300, 'layout(location = 4) out vec4 a;', 'only 4 draw buffers'],
  [300, 'layout(shared) uniform B { float a; };', 'only the std140 layout'],
  [300, 'uniform B { float a; } b;@b == b;', 'only by its members'],
  [300, '@switch (1) { case 1: case 1: break; }', 'label twice'],
  [300, '@switch (1) { case 1u: break; }', 'constant int'],
])('GLSL ES %i refuses %s', (version, text, cause) => {
  expect(fragment(version, text)).toEqual({ shader: undefined, log: expect.stringContaining(cause) });
});

test('the stages differ in default precision, indexing and what they may call', () => {
  const passes = (text) => ['vertex', 'fragment'].map((stage) => compile(100, text, { stage }).log === '');
  expect(passes('float a;')).toEqual([true, false]);
  expect(passes('uniform int a[2], i;@a[i];')).toEqual([true, false]);
  expect(passes('uniform sampler2D s;@texture2DLod(s, vec2(0), 0.0);')).toEqual([true, false]);
  expect(passes('uniform sampler2D s;@texture2D(s, vec2(0), 0.0);')).toEqual([false, true]);
  expect(passes('@discard;')).toEqual([false, true]);
});

test('a shader needs main', () => {
  expect(compileSource('void main();').log).toBe("ERROR: 0:1: 'main' : the function is missing\n");
});

test('the tree has the names of GLSL ES 3.00, and a call leads to a body that is defined after it', () => {
  const source = `uniform samplerCube s; const float k = 2.0; vec4 f(float a);
    void main() { gl_Position = f(k * 3.0); }
    vec4 f(float b) { return textureCubeLod(s, vec3(1), b); }`;
  const { callee, args } = compileSource(source).shader.code.main.body.statements[0].expression.value;
  const lookup = callee.body.statements[0].value;
  expect([args[0].values, lookup.name]).toEqual([[6], 'textureLod']);
  expect(lookup.args[2].variable).toBe(callee.parameters[0].variable);
});
