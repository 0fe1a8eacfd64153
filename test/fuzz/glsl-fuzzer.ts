// Generated shaders and mutants of them, for the front end. Some of those that link are also compiled and drawn with.
import { encode } from '@msgpack/msgpack';
import { compileShader, linkProgram } from '../../dist/glsl/index.js';
import { COMMANDS } from '../../dist/protocol/webgl/commands.js';
import { GL } from '../../dist/protocol/webgl/constants.js';
import { SHADER_LIMITS } from '../../dist/webgl/limits.js';
import { randomShader } from '../support/glsl/random-shader.ts';
import { jobOf } from '../support/glsl/shader-case.ts';
import { randomSource } from '../support/random.ts';
import { Target } from './target.ts';

const HANG_MS = 5000;
/** Of the mutants that link. Making their routines takes a hundred times as long as the front end does. */
const DRAWN_SHARE = 0.02;
const TOKEN = /\w+(?:\.\d*)?|[-+*/%<>=!&|^]+|\s+|./gs;
const EXTENSIONS = ['WEBGL_draw_buffers', 'OES_standard_derivatives', 'EXT_frag_depth', 'EXT_shader_texture_lod'];
const WORDS =
  `attribute const uniform varying in out inout flat centroid smooth invariant layout location std140 row_major
  struct void bool int uint float vec2 vec3 vec4 ivec2 uvec3 bvec4 mat2 mat3x4 sampler2D samplerCube sampler2DArrayShadow
  isampler3D lowp highp precision if else for while do switch case default break continue return discard true main length
  gl_Position gl_FragCoord gl_FragData gl_FragDepth gl_PointSize gl_DepthRange gl_MaxDrawBuffers __LINE__ __VERSION__ defined
  texture texture2D textureGradOffset texelFetch textureSize dFdx modf inverse mix packHalf2x16 outerProduct a b c x xyzw
  0 1 -1 2 4 1u 0x7fffffff 2147483648 4294967295u 4294967296 65536 089 1e39 1e-50 0.0 .5f 1.e ( ) [ ] { } . , ; : ? = += <<=
  + - * / % << >> < == && || ^^ ! ~ ++ & [] [2] [a] () /* */ // \\ " # ## é \0`.split(/\s+/);
const DIRECTIVES = [
  'define a',
  'define a(b, c) b c',
  'define x a(x, x)',
  'undef a',
  'if',
  'if 1 /',
  'ifdef a',
  'elif',
  'else',
  'endif',
  'line',
  'error',
  'pragma STDGL invariant(all)',
  'extension all : warn',
  'extension GL_EXT_frag_depth : enable',
  'version 100',
];

/** Short sources with what the generator leaves out. Most mutants come from these, since they compile quickly. */
const OLD = '#extension GL_OES_standard_derivatives : enable\nprecision mediump float;\n';
const NEW = '#version 300 es\nprecision highp float;\n';
const SHORT_PAIRS = [
  [
    `attribute vec4 a; uniform mat4 m[3]; varying vec2 v; invariant gl_Position;
    #define SQUARE(x) ((x) * (x))
    #if defined(GL_ES) && __VERSION__ < 300
    const float c = SQUARE(sqrt(2.0)) + vec2(1, 2).y;
    #endif
    void main() { v = a.st * c; gl_Position = m[int(a.w)] * a; gl_PointSize = gl_DepthRange.far; }`,
    `${OLD}varying vec2 v; struct L { vec3 c; sampler2D s; }; uniform L l[2]; uniform samplerCube b;
    vec4 f(in L x, out float o) { o = dFdx(v.x); return texture2DProj(x.s, x.c, 1.0); }
    void main() { float o; for (int i = 0; i < 2; i++) { if (!gl_FrontFacing) discard; gl_FragColor += f(l[1], o); }
    gl_FragColor.rg *= textureCube(b, vec3(gl_PointCoord, o)).ba; }`,
  ],
  [
    `${NEW}layout(location = 1) in mat2 a; layout(std140, row_major) uniform B { mat3x2 m; float f[2]; } b[2];
    struct S { int i; vec2 p; }; flat out S s; centroid out float c[2]; const int n[] = int[](1, 2 << 1, -7 / 2);
    void main() { s = S(n[gl_VertexID] % n.length(), a[1]); c = float[2](b[1].f[s.i], 1.); gl_Position = b[0].m[2].xyxy; }`,
    `${NEW}struct S { int i; vec2 p; }; flat in S s; centroid in float c[2]; uniform highp sampler2DArrayShadow t;
    layout(location = 0) out vec4 x[2];
    void main() { uint u = packHalf2x16(s.p) >> s.i; do { switch (u & 3u) { case 0u: continue; default: u /= 2u; } } while (u-- > 9u);
    x[1].w = textureGradOffset(t, vec4(c[u]), s.p, s.p, ivec2(-8, 7)); gl_FragDepth = s == S(1, vec2(0)) ? c[0] : float(u); }`,
  ],
];

const text = (value: string) => new TextEncoder().encode(value);
const call = (name, ...args) => [COMMANDS[name].opcode, ...args];

/** A batch that links two shaders and draws with them. */
function drawingWith(sources, webglVersion) {
  const [BUFFER, PROGRAM] = [1, 2];
  return [
    call('initialize', webglVersion, true, true, false, false, true),
    ...(webglVersion === 1 ? EXTENSIONS.map((name) => call('enableExtension', text(name))) : []),
    call('drawingBufferStorage', GL.RGBA8, 4, 4),
    call('viewport', 0, 0, 4, 4),
    call('enable', GL.DEPTH_TEST),
    call('create', 'B'.charCodeAt(0), BUFFER),
    call('create', 'P'.charCodeAt(0), PROGRAM),
    ...[GL.VERTEX_SHADER, GL.FRAGMENT_SHADER].flatMap((type, i) => [
      call('create', type, 3 + i),
      call('shaderSource', 3 + i, text(sources[i])),
      call('compileShader', 3 + i),
      call('attachShader', PROGRAM, 3 + i),
    ]),
    call('linkProgram', PROGRAM),
    call('useProgram', PROGRAM),
    ...(webglVersion === 2
      ? [
          call('bindBufferBase', GL.UNIFORM_BUFFER, 0, BUFFER),
          call('bufferData', GL.UNIFORM_BUFFER, 4096, GL.STATIC_DRAW, text('')),
        ]
      : []),
    call('colorMask', false, false, false, false),
    call('drawArraysInstanced', GL.POINTS, 0, 3, 1),
    call('colorMask', true, true, true, true),
    call('drawArraysInstanced', GL.POINTS, 0, 3, 1),
    call('finish'),
  ].flat();
}

export class GlslFuzzer {
  readonly counts = { refused: 0, compiled: 0, linked: 0, drawn: 0 };
  /** The different things that logs have said. */
  readonly messages = new Set<string>();
  readonly #target = new Target('webgl', { maxCallTime: 5 });
  readonly #random;
  #pair;
  #mutantsLeft = 0;

  constructor(private readonly seed: number) {
    this.#random = randomSource(seed);
  }

  feedOne(): void {
    const { int, chance } = this.#random;
    const isNew = this.#mutantsLeft-- === 0;
    if (isNew) this.#newPair();
    const { sources, shaders, version } = this.#pair;
    const stage = int(0, 1);
    const source = isNew ? sources[stage] : this.#mutant(sources[stage]);
    const shader = this.#compile(source, stage, version);
    this.counts[shader ? 'compiled' : 'refused']++;
    if (!shader) return;
    const feedbackVaryings = chance(0.1) ? [this.#random.pick('gl_Position', 'c[1]', 'c', 's.p', 'v', 'result0')] : [];
    const { program, log } = linkProgram(...shaders.with(stage, shader), { limits: SHADER_LIMITS, feedbackVaryings });
    this.#checkLog(program, log);
    if (!program) return;
    this.counts.linked++;
    if (isNew || chance(DRAWN_SHARE)) this.#draw(sources.with(stage, source), version);
    // Mutants of mutants get further from the start.
    if (chance(0.3)) [sources[stage], shaders[stage]] = [source, shader];
  }

  #newPair() {
    const { int, pick, chance } = this.#random;
    const isGenerated = chance(0.3);
    const generated = () =>
      jobOf(randomShader(1e6 * this.seed + int(0, 1e6), pick(100, 300), pick('vertex', 'fragment')));
    const sources = isGenerated ? Object.values(generated().sources) : [...pick(...SHORT_PAIRS)];
    const version = sources[0].startsWith('#version 300') ? 2 : 1;
    const shaders = sources.map((source, stage) => this.#compile(source, stage, version));
    if (shaders.includes(undefined)) throw new Error(`a valid shader was refused:\n${sources.join('\n')}`);
    this.#pair = { sources, shaders, version };
    this.#mutantsLeft = isGenerated ? 60 : 400;
  }

  #mutant(source: string): string {
    const { int, pick, chance } = this.#random;
    const tokens = source.match(TOKEN);
    const anyOwn = () => tokens[int(0, tokens.length - 1)];
    for (let edits = pick(1, 1, 1, 2, 4); edits > 0; edits--) {
      const at = int(0, tokens.length - 1);
      const stretch = (from) => tokens.slice(from, from + int(1, 12));
      const like = (own) => (/^[\d.]/.test(own) ? /^[\d.]./ : /^\w/.test(own) ? /^[a-z]/ : /^[-+*/%<>=!&|^]/);
      const alike = () =>
        pick(...(chance() ? WORDS : tokens.slice(0, 2000)).filter((word) => like(tokens[at]).test(word)), '1');
      pick(
        () => tokens.splice(at, 1, alike()),
        () => tokens.splice(at, 1, alike()),
        () => tokens.splice(at, 1, pick(anyOwn(), pick(...WORDS))),
        () => tokens.splice(at, 0, ` ${pick(...WORDS)} `),
        () => tokens.splice(at, pick(1, int(1, 12))),
        () => tokens.splice(at, 0, ...stretch(int(0, tokens.length))),
        () =>
          tokens.splice(
            at,
            0,
            stretch(at)
              .join('')
              .repeat(chance(0.02) ? 300 : 2),
          ),
        () => tokens.splice(at, 0, `\n#${pick(...DIRECTIVES)} ${chance() ? stretch(at).join('') : ''}\n`),
      )();
    }
    return tokens.join('');
  }

  #compile(source: string, stage: number, webglVersion: number) {
    const options = { webglVersion, extensions: new Set(webglVersion === 1 ? EXTENSIONS : []), limits: SHADER_LIMITS };
    const start = performance.now();
    try {
      const { shader, log } = compileShader(source, stage ? 'fragment' : 'vertex', options);
      if (performance.now() - start > HANG_MS) throw new Error('compiling hung');
      this.#checkLog(shader, log);
      return shader;
    } catch (cause) {
      throw new Error(source, { cause });
    }
  }

  #checkLog(result: unknown, log: string) {
    if (/^ERROR: /m.test(log) === Boolean(result)) throw new Error(`the log does not fit the result: ${log}`);
    this.messages.add(log.replace(/.*' : |\S*[\d[]\S*/gs, '').slice(0, 40));
  }

  #draw(sources: string[], version: number) {
    if (this.counts.drawn++ % 50 === 0) this.#target.newSession({ width: 4, height: 4 });
    else this.#target.newClient();
    try {
      this.#target.run(encode(['batch', 1, 0, drawingWith(sources, version)]));
    } catch (cause) {
      throw new Error(sources.join('\n'), { cause });
    }
  }
}
