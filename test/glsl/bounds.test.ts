import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile, compileSource, sourceOf } from './shaders.ts';

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index + 1, index)).join('\n');
const DEEP = 20_000;
const NESTING = '256 levels of nesting';

test.each([
  ['a long source', ' '.repeat(2_000_001), '2000000 characters of source'],
  ['macros that double', `${lines(40, (n, last) => `#define M${n} M${last} M${last}`)}\nM40`, '1000000 tokens'],
  [
    'empty macros that double',
    `#define M0\n${lines(40, (n, last) => `#define M${n} M${last} M${last}`)}\nM40`,
    '1000000 tokens',
  ],
  ['macros in arguments', `#define F(x) x\n${'F('.repeat(300)}1${')'.repeat(300)}`, '256 levels of macros'],
  ['a deep #if', `#if ${'(-'.repeat(DEEP)}`, NESTING],
  ['parentheses', `@${'('.repeat(DEEP)}`, NESTING],
  ['prefixes', `@${'!'.repeat(DEEP)}`, NESTING],
  ['a long sum', `@float a; a${'+a'.repeat(DEEP)};`, NESTING],
  ['swizzles', `@vec2 a; a${'.yx'.repeat(DEEP)};`, NESTING],
  ['assignments', `@float a; ${'a='.repeat(DEEP)}`, NESTING],
  ['array sizes', `@${'int['.repeat(DEEP)}`, NESTING],
  ['blocks', `@${'{'.repeat(DEEP)}`, NESTING],
  ['branches', `@${'if (true); else '.repeat(DEEP)}`, NESTING],
  ['a large array', 'mat4 a[0x7fffffff];', '65536 scalars in an array'],
  ['a large structure', 'struct S { float a[65536], b; };', '65536 scalars in a structure'],
  ['many arrays', lines(5, (n) => `float a${n}[65536];`), '262144 scalars in all variables'],
  ['many parameters', `void f(int${', int'.repeat(255)});`, '255 parameters'],
  ['folding', `const int a[] = int[](0${',0'.repeat(9999)});@${'a == a;'.repeat(500)}`, '4000000 scalars in constant'],
  [
    'calls that double',
    `void f0() {}${lines(60, (n, last) => `void f${n}() { f${last}(); f${last}(); }`)}@f60();`,
    '500000 operations',
  ],
  ['copies', `@float a[60000]; ${'a = a;'.repeat(9)}`, '500000 operations'],
  [
    'a chain of calls',
    `void f0() {}${lines(5000, (n, last) => `void f${n}() { f${last}(); }`)}@f5000();`,
    '768 levels',
  ],
])('the error for %s names the limit', (_, text, limit) => {
  expect(compile(300, text).log).toContain(`exceeds the limit of ${limit}`);
});

test('what is long but flat, or deep within the limits, compiles', () => {
  const chain = `${lines(DEEP, (n, last) => `#define M${last} M${n}`)}\nconst int M${DEEP} = 1;@M0;`;
  const conditionals = `${'#if 1\n'.repeat(DEEP)}${'#endif\n'.repeat(DEEP)}`;
  const deep = `@float a; ${'('.repeat(250)}a${')'.repeat(250)}; a${',a'.repeat(DEEP)};`;
  expect([chain, conditionals, deep].map((text) => compile(300, text).log)).toEqual(['', '', '']);
});

test('a damaged shader gives a shader or one line of error', () => {
  const words = sourceOf(
    300,
    `#define F(a, b) (a + b)
    #if defined(F) && 1 < 2
    struct S { vec3 v; float w[2]; }; layout(std140) uniform B { S s; } b[2]; uniform sampler2D t;
    #endif
    flat out int o; const mat2 m = inverse(mat2(2)); float f(inout float x) { return x++; }
    @float a[] = float[](1.0, F(b[1].s.w[0], m[0].x)); for (int i = 0; i < a.length(); i++) { f(a[i]); }
    switch (o) { case 1: gl_Position = o > 1 ? textureOffset(t, m[1], ivec2(1)) : vec4(b[0].s.v.zyx, 1); }`,
  ).match(/[\w.]+|[^ ]=?/g);
  const position = fc.nat(words.length - 1);
  const edits = fc.array(fc.tuple(position, fc.nat(2), fc.subarray(words, { maxLength: 2 })), { maxLength: 2 });
  fc.assert(
    fc.property(edits, (changes) => {
      const damaged = [...words];
      for (const [at, removed, added] of changes) damaged.splice(at, removed, ...added);
      const { shader, log } = compileSource(
        damaged
          .join(' ')
          .replace('F (', 'F(')
          .replace(/([+&]) \1/g, '$1$1'),
      );
      if (changes.length === 0) expect(log).toBe('');
      expect(log).toMatch(shader ? /^$/ : /^ERROR: 0:\d+: '.*' : .+\n$/);
    }),
    { seed: 1, numRuns: 1500 },
  );
});
