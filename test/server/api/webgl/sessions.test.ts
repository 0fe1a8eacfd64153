import { expect, test } from 'vitest';
import { createContext } from '../../../../dist/client/webgl/create-context.js';
import { encode } from '../../../../dist/protocol/wire/codec.js';
import { completeConfig, DEFAULT_FRAME, FRONT_BUFFER_ONLY } from '../../../../dist/protocol/wire/options.js';
import { ServerMemory } from '../../../../dist/server/base/budget.js';
import { HostedSession } from '../../../../dist/server/worker/hosted-session.js';
import {
  attachRenderbuffer,
  bindBuffer,
  bindFramebuffer,
  bindTexture,
  COVER,
  FLAT,
  fill,
  read,
  uniform,
  useProgram,
} from './support.ts';

const SETUP = { maxSide: 2048, maxSessionMemory: 2 ** 23, maxCallTime: 60 };

/** A context on a worker's session in this thread, which can be saved and restored between any two calls. */
function hosted(attributes = {}, window = undefined) {
  const memory = new ServerMemory(2 ** 30);
  const config = completeConfig({ ...FRONT_BUFFER_ONLY, width: 8, height: 8 });
  let [session, last, sequence, onLost] = [undefined, undefined, 0, undefined];
  const causes = [];
  const post = (message) => {
    last = undefined;
    session.receive(message);
    while (session.run(Number.POSITIVE_INFINITY));
    return last;
  };
  const request = (name, ...args) => post({ type: 'request', request: { name, args } }).value;
  const create = () => {
    session?.close();
    session = new HostedSession(1, SETUP, memory, (news) => {
      if (news.type === 'expelled') causes.push(news.refusal.message);
      if (news.type === 'resized') Object.assign(config, news.config);
      if (news.type === 'reply' || news.type === 'response') last = news;
    });
    request('create', { ...config });
  };
  create();
  request('join', 1, window, false, 'webgl');
  const presents = [];
  const link = {
    send(calls, onReply) {
      const bytes = new Uint8Array(encode(['batch', ++sequence, 0, calls]));
      const reply = post({ type: 'batch', client: 1, sequence, bytes, released: sequence - 1 });
      if (reply) expect(reply.errors).toEqual([]);
      replies.push(() => (reply ? onReply(reply) : onLost(causes[0])));
    },
    wait: () => replies.splice(0).map((deliver) => deliver()),
    close: () => {},
  };
  const replies = [];
  const host = {
    canvas: Object.assign(new EventTarget(), { width: 6, height: 4 }),
    limits: { maxSide: SETUP.maxSide, maxBatch: SETUP.maxSessionMemory },
    openLink(listener) {
      onLost = listener;
      return link;
    },
    whenReachable: () => new Promise(() => {}),
    readSource: () => undefined,
    schedulePresent: (present) => presents.push(present),
    presented: () => {},
  };
  const { gl } = createContext(host, 2, attributes);
  // A context opens its link only when it first needs the server.
  gl.clear(gl.COLOR_BUFFER_BIT);
  read(gl);
  return {
    gl,
    memory,
    causes,
    restart() {
      gl.finish();
      const { desktop } = request('save');
      create();
      request('restore', desktop);
      request('resume');
    },
    /** Shows the picture, and gives the session's front buffer. */
    show() {
      for (const present of presents.splice(0)) present();
      gl.finish();
      return request('frame', { ...DEFAULT_FRAME, format: 'raw' });
    },
    leave: () => post({ type: 'leave', client: 1 }),
  };
}

/** Uses every kind of object, calls `pause` after each step, and returns all that it has read. */
function exercise(gl, pause) {
  const results = [];
  useProgram(gl, COVER, FLAT);
  gl.enable(gl.SAMPLE_COVERAGE);
  gl.enable(gl.DEPTH_TEST);
  gl.sampleCoverage(0.5, true);
  fill(gl, [0.8, 0, 0, 1], -0.5);
  pause();
  gl.disable(gl.SAMPLE_COVERAGE);
  fill(gl, [0, 0.8, 0, 1]);
  results.push(read(gl));

  const cube = bindTexture(gl, gl.TEXTURE_CUBE_MAP);
  gl.texStorage2D(gl.TEXTURE_CUBE_MAP, 2, gl.RGBA8, 2, 2);
  bindFramebuffer(gl);
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_CUBE_MAP_NEGATIVE_Z, cube, 0);
  attachRenderbuffer(gl, gl.DEPTH_STENCIL_ATTACHMENT, gl.DEPTH24_STENCIL8, 2, 2);
  gl.clearBufferfi(gl.DEPTH_STENCIL, 0, 1, 7);
  gl.enable(gl.STENCIL_TEST);
  gl.stencilFunc(gl.EQUAL, 7, 0xff);
  pause();
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  gl.activeTexture(gl.TEXTURE1);
  bindTexture(gl, gl.TEXTURE_3D);
  gl.texImage3D(gl.TEXTURE_3D, 0, gl.R16F, 1, 1, 2, 0, gl.RED, gl.FLOAT, Float32Array.of(0, 0.25));
  gl.bindBufferBase(gl.UNIFORM_BUFFER, 0, bindBuffer(gl, gl.UNIFORM_BUFFER, Float32Array.of(0, 0, 0.4, 0)));
  const uniforms = 'uniform Block { vec4 added; }; uniform samplerCube cube; uniform highp sampler3D layers;';
  const sum = 'added + texture(cube, vec3(0, 0, -1)) + texelFetch(layers, ivec3(0, 0, 1), 0)';
  const program = useProgram(gl, COVER, `${uniforms} out vec4 result; void main() { result = ${sum}; }`);
  gl.uniform1i(uniform(gl, 'layers'), 1);
  gl.deleteProgram(program);
  gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  gl.disable(gl.DEPTH_TEST);
  pause();
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  return [...results, read(gl)];
}

test('a restored context goes on with its samples, depths, stencil, textures, buffers and programs', () => {
  const { gl, restart } = hosted();
  expect(exercise(gl, restart)).toEqual([
    [102, 102, 0, 255],
    [64, 204, 102, 255],
  ]);
});

test('a context gives back the memory of deleted objects, and all of its own when it leaves', () => {
  const { gl, memory, leave } = hosted();
  const usedAfter = (rounds) => {
    for (let round = 0; round < rounds; round++) {
      const [texture, buffer] = [bindTexture(gl), bindBuffer(gl, gl.ARRAY_BUFFER, 1 << 20)];
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 512, 512, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(1 << 20));
      gl.deleteTexture(texture);
      gl.deleteBuffer(buffer);
    }
    gl.finish();
    return memory.used;
  };
  const used = usedAfter(1);
  expect(usedAfter(10)).toBe(used);
  leave();
  // What is left is the heap, which is whole pages.
  expect([memory.used < used, memory.used % 2 ** 16]).toEqual([true, 0]);
});

test.each([
  ['buffers', (gl) => [1, 2].map(() => bindBuffer(gl, gl.ARRAY_BUFFER, SETUP.maxSessionMemory / 2))],
  ['vertex arrays', (gl) => Array.from({ length: 10_000 }, () => gl.bindVertexArray(gl.createVertexArray()))],
])("%s past the session's memory end the client, with the cause", (_, allocate) => {
  const { gl, causes } = hosted();
  allocate(gl);
  gl.finish();
  expect([causes, gl.isContextLost()]).toEqual([[expect.stringContaining('--max-session-memory')], true]);
});

test("a lone context's framebuffer takes the canvas's size, and shows straight alpha over black", () => {
  const { gl, show } = hosted({ premultipliedAlpha: false });
  gl.clearBufferfv(gl.COLOR, 0, [1, 0, 0, 0.2]);
  const { width, height, pixels } = show();
  expect([width, height, ...pixels.subarray(-4)]).toEqual([6, 4, 51, 0, 0, 255]);
});

test.each([true, false])('a picture stays within its window (premultiplied: %s)', (premultipliedAlpha) => {
  const { gl, show } = hosted({ premultipliedAlpha }, { x: 3, y: 1, width: 2, height: 7 });
  gl.clearBufferfv(gl.COLOR, 0, [1, 0, 0, 1]);
  const lit = [...show().pixels].flatMap((byte, i) => (i % 4 === 0 && byte ? i / 4 : []));
  expect(lit).toEqual([3, 4, 5, 6].flatMap((row) => [8 * row + 3, 8 * row + 4]));
});
