// Seeded WebGL scenes that between them use every command, and the batches that a client makes of one.
import { vi } from 'vitest';
import { createContext } from '../../dist/client/webgl/create-context.js';
import { randomSource } from './random.ts';

export const SIDE = 24;
const HEAD = '#version 300 es\nprecision highp float;\n';
const VERTEX = `${HEAD}in vec4 position; in vec4 color; in ivec2 number; uniform Block { mat4 turn; vec4 shifts[4]; };
  uniform float size; out vec4 shade; out vec2 moved; flat out int corner;
  void main() {
    gl_Position = turn * position + shifts[number.x + gl_InstanceID];
    shade = color; moved = gl_Position.xy; corner = gl_VertexID; gl_PointSize = size;
  }`;
const fragment = (sampler, value) => `${HEAD}in vec4 shade; flat in int corner; uniform highp ${sampler} image;
  uniform vec4 tints[3]; layout(location = 0) out vec4 first; layout(location = 1) out vec4 second;
  void main() { first = shade * tints[corner] + vec4(${value}); second = shade.wzyx; if (shade.x > 0.9) discard; }`;
const FRAGMENTS = [
  fragment('sampler2D', 'texture(image, shade.xy * 3.)'),
  fragment('sampler2D', 'texelFetch(image, ivec2(shade.xy * 9.), corner)'),
  fragment('samplerCube', 'texture(image, shade.xyz - .5)'),
  fragment('sampler3D', 'textureLod(image, shade.xyz, 1.5)'),
  fragment('sampler2DArray', 'texture(image, shade.xyz * 2.)'),
];
const EXTENSIONS = ['EXT_color_buffer_float', 'WEBGL_compressed_texture_s3tc', 'OES_texture_float_linear'];

function makeProgram(gl, source) {
  const program = gl.createProgram();
  const shaders = [VERTEX, source].map((text, i) => {
    const shader = gl.createShader(i ? gl.FRAGMENT_SHADER : gl.VERTEX_SHADER);
    gl.shaderSource(shader, text);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    return shader;
  });
  for (const [location, name] of ['position', 'color', 'number'].entries())
    gl.bindAttribLocation(program, location, name);
  gl.transformFeedbackVaryings(program, ['moved'], gl.INTERLEAVED_ATTRIBS);
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getShaderInfoLog(shaders[1]));
  gl.detachShader(program, shaders[0]);
  for (const shader of shaders) gl.deleteShader(shader);
  gl.uniformBlockBinding(program, 0, 1);
  return program;
}

/** The things that a scene may do next. A step that the state does not allow is refused by the client, and is no harm. */
function stepsOf(handle, { int, pick, chance, reals }) {
  const { gl } = handle;
  const bytes = (length) => Uint8Array.from({ length }, () => int(0, 255));
  const floats = (length, low = -1.2) => Float32Array.from(reals(length, low, 1.2));
  const constant = (names) => gl[pick(...names.split(' '))];
  const buffer = (target, data) => {
    const made = gl.createBuffer();
    gl.bindBuffer(target, made);
    gl.bufferData(target, data, gl.DYNAMIC_DRAW);
    return made;
  };
  const texture = (target) => {
    const made = gl.createTexture();
    gl.bindTexture(target, made);
    gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, constant('NEAREST LINEAR_MIPMAP_LINEAR'));
    return made;
  };
  const renderbuffer = (attachment, format, samples) => {
    const made = gl.createRenderbuffer();
    gl.bindRenderbuffer(gl.RENDERBUFFER, made);
    gl.renderbufferStorageMultisample(gl.RENDERBUFFER, samples, format, SIDE, SIDE);
    gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, made);
  };
  const bindNewFramebuffer = () => gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  const rectangle = () => [int(-2, 6), int(-2, 6), int(8, SIDE), int(8, SIDE)];
  const mode = () => constant('TRIANGLES TRIANGLES TRIANGLE_STRIP TRIANGLE_FAN LINES LINE_LOOP POINTS');
  const comparison = () => constant('LESS GEQUAL ALWAYS');
  const face = () => constant('FRONT BACK FRONT_AND_BACK');
  const read = () => gl.readPixels(0, 0, SIDE, SIDE, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4 * SIDE * SIDE));
  const multiDraw = gl.getExtension('WEBGL_multi_draw');
  const draws = [
    () => gl.drawArraysInstanced(mode(), int(0, 3), int(3, 9), int(1, 3)),
    () => gl.drawElementsInstanced(mode(), int(3, 12), gl.UNSIGNED_BYTE, int(0, 4), int(1, 2)),
    () => multiDraw.multiDrawArraysWEBGL(mode(), [0, 3], 0, [3, 6], 0, 2),
  ];
  const setUp = {
    program() {
      const [old, program] = [gl.getParameter(gl.CURRENT_PROGRAM), makeProgram(gl, pick(...FRAGMENTS))];
      gl.deleteProgram(old);
      gl.useProgram(program);
      gl.uniform1f(gl.getUniformLocation(program, 'size'), int(1, 9));
      gl.uniform4fv(gl.getUniformLocation(program, 'tints'), floats(12, 0));
    },
    vertices() {
      gl.bindVertexArray(chance() ? gl.createVertexArray() : null);
      buffer(gl.ARRAY_BUFFER, floats(48));
      gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 16, 0);
      buffer(gl.ARRAY_BUFFER, bytes(96));
      gl.vertexAttribPointer(1, 4, gl.UNSIGNED_BYTE, true, 0, 0);
      gl.vertexAttribIPointer(2, 2, gl.SHORT, 0, 48);
      gl.vertexAttribDivisor(1, pick(0, 0, 2));
      for (const location of [0, 1, 2]) gl.enableVertexAttribArray(location);
      const indices = Uint8Array.from({ length: 16 }, () => (chance(0.1) ? 255 : int(0, 11)));
      buffer(gl.ELEMENT_ARRAY_BUFFER, indices);
    },
    block() {
      const data = Float32Array.of(
        0,
        0,
        0,
        0,
        1,
        0.2,
        0,
        0,
        0,
        1,
        0,
        0,
        0,
        0,
        1,
        0.3,
        0,
        0,
        0,
        1,
        ...reals(16, -0.3, 0.3),
      );
      gl.bindBufferRange(gl.UNIFORM_BUFFER, 1, buffer(gl.UNIFORM_BUFFER, data), 16, 128);
    },
  };
  const pixels = [
    () => {
      texture(gl.TEXTURE_2D);
      const [internal, format, type, data] = pick(
        [gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, bytes(400)],
        [gl.SRGB8_ALPHA8, gl.RGBA, gl.UNSIGNED_BYTE, bytes(400)],
        [gl.RGB565, gl.RGB, gl.UNSIGNED_SHORT_5_6_5, Uint16Array.from(bytes(400))],
        [gl.RG16F, gl.RG, gl.FLOAT, floats(400)],
      );
      gl.pixelStorei(gl.UNPACK_ROW_LENGTH, pick(0, 9));
      gl.texImage2D(gl.TEXTURE_2D, 0, internal, 8, 8, 0, format, type, data);
      gl.texSubImage2D(gl.TEXTURE_2D, 0, 1, 2, 3, 4, format, type, data);
      gl.generateMipmap(gl.TEXTURE_2D);
      gl.texParameterf(gl.TEXTURE_2D, gl.TEXTURE_MAX_LOD, int(0, 4));
    },
    () => {
      texture(gl.TEXTURE_2D);
      gl.compressedTexImage2D(gl.TEXTURE_2D, 0, 0x83f3, 8, 8, 0, bytes(64));
      gl.compressedTexSubImage2D(gl.TEXTURE_2D, 0, 4, 4, 4, 4, 0x83f3, bytes(16));
    },
    () => {
      texture(gl.TEXTURE_CUBE_MAP);
      gl.texStorage2D(gl.TEXTURE_CUBE_MAP, 2, gl.RGBA8, 4, 4);
      gl.copyTexSubImage2D(gl.TEXTURE_CUBE_MAP_POSITIVE_X + int(0, 5), 0, 0, 0, int(0, 9), int(0, 9), 4, 4);
    },
    () => {
      const target = constant('TEXTURE_3D TEXTURE_2D_ARRAY');
      const layers = texture(target);
      buffer(gl.PIXEL_UNPACK_BUFFER, bytes(600));
      gl.texImage3D(target, 0, gl.RGBA8, 4, 4, 3, 0, gl.RGBA, gl.UNSIGNED_BYTE, 8);
      gl.bindBuffer(gl.PIXEL_UNPACK_BUFFER, null);
      bindNewFramebuffer();
      gl.framebufferTextureLayer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, layers, 0, int(0, 2));
      gl.clearBufferfv(gl.COLOR, 0, reals(4));
      gl.bindFramebuffer(gl.FRAMEBUFFER, null);
      gl.generateMipmap(target);
    },
    () => {
      texture(gl.TEXTURE_2D);
      gl.copyTexImage2D(gl.TEXTURE_2D, 0, gl.RGBA, ...rectangle(), 0);
    },
    () => {
      const sampler = gl.createSampler();
      gl.samplerParameteri(sampler, gl.TEXTURE_WRAP_S, constant('REPEAT MIRRORED_REPEAT CLAMP_TO_EDGE'));
      gl.samplerParameterf(sampler, gl.TEXTURE_MIN_LOD, int(-1, 2));
      gl.bindSampler(0, pick(sampler, null));
      gl.activeTexture(gl.TEXTURE1);
      gl.activeTexture(gl.TEXTURE0);
    },
  ];
  const targets = [
    () => {
      const color = texture(gl.TEXTURE_2D);
      gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8, SIDE, SIDE);
      gl.bindTexture(gl.TEXTURE_2D, null);
      bindNewFramebuffer();
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT1, gl.TEXTURE_2D, color, 0);
      renderbuffer(gl.COLOR_ATTACHMENT0, constant('RGBA8 RGBA16F'), 0);
      renderbuffer(gl.DEPTH_STENCIL_ATTACHMENT, gl.DEPTH24_STENCIL8, 0);
      gl.drawBuffers([gl.COLOR_ATTACHMENT0, gl.COLOR_ATTACHMENT1]);
      gl.readBuffer(gl.COLOR_ATTACHMENT1);
    },
    () => {
      bindNewFramebuffer();
      renderbuffer(gl.COLOR_ATTACHMENT0, gl.RGBA8, 4);
      pick(...draws)();
      const multisampled = gl.getParameter(gl.FRAMEBUFFER_BINDING);
      bindNewFramebuffer();
      renderbuffer(gl.COLOR_ATTACHMENT0, gl.RGBA8, 0);
      gl.bindFramebuffer(gl.READ_FRAMEBUFFER, multisampled);
      gl.blitFramebuffer(0, 0, SIDE, SIDE, 0, 0, SIDE, SIDE, gl.COLOR_BUFFER_BIT, gl.NEAREST);
      gl.bindFramebuffer(gl.READ_FRAMEBUFFER, gl.getParameter(gl.DRAW_FRAMEBUFFER_BINDING));
      gl.deleteFramebuffer(multisampled);
    },
    () => gl.bindFramebuffer(gl.FRAMEBUFFER, null),
    () => gl.clear(pick(gl.COLOR_BUFFER_BIT, gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT)),
    () => gl.clearBufferfi(gl.DEPTH_STENCIL, 0, reals(1)[0], int(0, 3)),
    () => chance(0.3) && handle.resize(),
  ];
  const settings = [
    () =>
      gl[pick('enable', 'disable')](constant('BLEND DEPTH_TEST STENCIL_TEST SCISSOR_TEST CULL_FACE SAMPLE_COVERAGE')),
    () => gl.disable(gl.DITHER),
    () => gl[pick('viewport', 'scissor')](...rectangle()),
    () => gl[pick('clearColor', 'blendColor')](...reals(4)),
    () => gl.blendFunc(constant('SRC_ALPHA CONSTANT_COLOR'), gl.ONE),
    () => gl.blendEquation(constant('FUNC_SUBTRACT MAX')),
    () => gl[pick('clearDepth', 'clearStencil', 'depthMask', 'lineWidth', 'stencilMask')](pick(0, 0.5, 2)),
    () => gl[pick('depthRange', 'polygonOffset', 'sampleCoverage')](0.25, int(0, 1)),
    () => gl.colorMask(true, chance(), true, true),
    () => gl.cullFace(face()),
    () => gl.frontFace(constant('CW CCW')),
    () => gl.depthFunc(comparison()),
    () => gl.stencilFuncSeparate(face(), comparison(), 0, 255),
    () => gl.stencilOpSeparate(face(), gl.KEEP, gl.INCR, gl.INVERT),
    () => gl.hint(gl.GENERATE_MIPMAP_HINT, gl.NICEST),
    () => {
      gl.disableVertexAttribArray(1);
      gl.vertexAttrib4fv(1, reals(4, 0, 0.8));
    },
    () => gl.bufferSubData(gl.ARRAY_BUFFER, int(0, 40), bytes(8)),
  ];
  const results = [
    read,
    () => handle.readCanvas(true),
    () => handle.frame({ format: 'raw', quality: 90, alpha: chance() }).catch(() => {}),
    () => gl.finish(),
    () => {
      gl.beginQuery(gl.ANY_SAMPLES_PASSED, gl.createQuery());
      pick(...draws)();
      gl.endQuery(gl.ANY_SAMPLES_PASSED);
    },
    () => {
      buffer(gl.PIXEL_PACK_BUFFER, 256);
      gl.readPixels(4, 4, 6, 6, gl.RGBA, gl.UNSIGNED_BYTE, 16);
      buffer(gl.COPY_WRITE_BUFFER, 256);
      gl.copyBufferSubData(gl.PIXEL_PACK_BUFFER, gl.COPY_WRITE_BUFFER, 8, 0, 200);
      gl.bindBuffer(gl.PIXEL_PACK_BUFFER, null);
      gl.getBufferSubData(gl.COPY_WRITE_BUFFER, 0, new Uint8Array(256));
    },
    () => {
      gl.bindTransformFeedback(gl.TRANSFORM_FEEDBACK, gl.createTransformFeedback());
      gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, buffer(gl.TRANSFORM_FEEDBACK_BUFFER, 128));
      gl.beginTransformFeedback(gl.POINTS);
      gl.drawArrays(gl.POINTS, 0, 5);
      gl.pauseTransformFeedback();
      pick(...draws)();
      gl.resumeTransformFeedback();
      gl.drawArrays(gl.POINTS, 5, 4);
      gl.endTransformFeedback();
      gl.getBufferSubData(gl.TRANSFORM_FEEDBACK_BUFFER, 0, new Uint8Array(128));
    },
  ];
  return { setUp: Object.values(setUp), groups: [pixels, targets, settings, settings, results, draws, draws], read };
}

/** The calls of each batch that a client sends for a scene. */
export function randomWebGLBatches(seed: number, length = 40): unknown[][] {
  const random = randomSource(seed);
  const { chance, pick } = random;
  const [batches, replies, turns] = [[], [], []];
  const link = {
    send(calls, onReply) {
      batches.push(calls.map((value) => (value instanceof Uint8Array ? value.slice() : value)));
      replies.push(onReply);
    },
    wait: () => replies.splice(0).map((reply) => reply({ answers: [], errors: [] })),
    close() {},
  };
  const host = {
    canvas: Object.assign(new EventTarget(), { width: SIDE, height: SIDE }),
    limits: { maxSide: 256, maxBatch: 1 << 24 },
    openLink: () => link,
    schedulePresent: (turn) => turns.push(turn),
    presented() {},
  };
  const warnings = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const handle = createContext(host, 2, { antialias: chance(), stencil: true, premultipliedAlpha: chance() });
  for (const name of EXTENSIONS) handle.gl.getExtension(name);
  const { setUp, groups, read } = stepsOf(handle, random);
  for (const step of setUp) step();
  for (let step = 0; step < length; step++) {
    pick(...(chance(0.08) ? setUp : pick(...groups)))();
    if (chance(0.1)) for (const turn of turns.splice(0)) turn();
  }
  read();
  handle.readCanvas(true);
  handle.gl.finish();
  warnings.mockRestore();
  return batches;
}
