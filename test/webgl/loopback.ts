// A context whose link leads to a second copy of the state, with a backend that only notes what it is asked to do.
import { afterEach, beforeEach, expect, vi } from 'vitest';
import { createContext } from '../../client/webgl/create-context.ts';
import { enumName } from '../../protocol/webgl/constants.ts';
import { BatchDecoder } from '../../webgl/batch.ts';
import { pixelBytes } from '../../webgl/pixel-layout.ts';
import { State } from '../../webgl/state.ts';

const ANSWERS = {
  readPixels: (_, { width, height }, format, type) =>
    Uint8Array.from({ length: width * height * pixelBytes(format, type) }, (_, i) => i + 1),
  readBuffer: (_, offset, size) => Uint8Array.from({ length: size }, (_, i) => offset + i),
  readCanvas: ({ image }) => new Uint8Array(4 * image.width * image.height).fill(9),
  hasPassed: () => true,
  frame: () => Uint8Array.of(7),
};
const TASKS =
  `defineBuffer writeBuffer copyBuffer readBuffer defineImage writePixels writeBlocks copyPixels generateMipmaps
  readPixels readPixelsToBuffer draw clear blit beginQuery hasPassed finish present readCanvas frame`.split(/\s+/);

export function serverState() {
  const effects = [];
  const backend = { account() {}, relink() {}, release: (object) => effects.push(['release', object]) };
  for (const name of TASKS)
    backend[name] = function* (...args) {
      effects.push([name, ...args]);
      yield;
      return ANSWERS[name]?.(...args);
    };
  return { state: new State(1024, backend), effects };
}

export function runBatch(state, calls) {
  const progress = { at: 0, calls: 0, answers: [], errors: [] };
  const decoder = new BatchDecoder(state, calls, progress);
  while (!decoder.isDone) Array.from(decoder.step() ?? []);
  return progress;
}

const opened = [];
beforeEach(() => void vi.spyOn(console, 'warn').mockImplementation(() => {}));
// Whatever the client lets through, the server's copy of the rules must accept.
afterEach(() => {
  for (const context of opened.splice(0)) {
    context.sync();
    expect(context.serverErrors).toEqual([]);
  }
  vi.restoreAllMocks();
});

export function open(version = 2, attributes = {}) {
  const canvas = Object.assign(new EventTarget(), { width: 4, height: 4 });
  const [turns, replies, links, serverErrors] = [[], [], [], []];
  const deliver = () => {
    for (const reply of replies.splice(0)) reply();
  };
  const openLink = (onLost) => {
    const link = {
      ...serverState(),
      onLost,
      waits: 0,
      bytes: 0,
      send(calls, onReply) {
        for (const value of calls) link.bytes += value?.length ?? 1;
        const progress = runBatch(link.state, structuredClone(calls));
        serverErrors.push(...progress.errors);
        replies.push(() => onReply(progress));
      },
      wait() {
        link.waits++;
        deliver();
      },
      close() {},
    };
    links.push(link);
    return link;
  };
  const host = {
    canvas,
    limits: { maxSide: 1024, maxBatch: 1 << 24 },
    openLink,
    whenReachable: async () => {},
    readSource: (source) => (source?.data ? { isPremultiplied: false, isBitmap: false, ...source } : undefined),
    schedulePresent: (turn) => turns.push(turn),
    presented() {},
  };
  const handle = createContext(host, version, attributes);
  const { gl } = handle;
  const context = {
    gl,
    handle,
    canvas,
    links,
    serverErrors,
    /** Control returns to the event loop, and the server's replies arrive. */
    turn() {
      for (const turn of turns.splice(0)) turn();
      deliver();
    },
    /** Sends what has been recorded, and gives the server's side. */
    sync() {
      if (!gl.isContextLost()) handle.frameNow({ format: 'raw', quality: 90, alpha: true });
      return links.at(-1);
    },
    /** The arguments of the backend's calls of one name since it was last asked. */
    effects: (name) =>
      context
        .sync()
        .effects.splice(0)
        .flatMap(([called, ...args]) => (called === name ? [args] : [])),
    /** The name of the error that a call raises. */
    errorOf(call) {
      expect(gl.getError()).toBe(0);
      call();
      const code = gl.getError();
      return code ? enumName(code) : 'NO_ERROR';
    },
  };
  opened.push(context);
  return context;
}

export function program(
  gl,
  vertex = 'void main() { gl_Position = vec4(0); }',
  fragment = undefined,
  before = undefined,
) {
  const made = gl.createProgram();
  const isNew = String(gl).includes('WebGL2');
  const plain = isNew ? 'out vec4 c; void main() { c = vec4(1); }' : 'void main() { gl_FragColor = vec4(1); }';
  for (const [type, source] of [
    [gl.VERTEX_SHADER, vertex],
    [gl.FRAGMENT_SHADER, fragment ?? plain],
  ]) {
    const shader = gl.createShader(type);
    gl.shaderSource(shader, `${isNew ? '#version 300 es\n' : ''}precision highp float;\n${source}`);
    gl.compileShader(shader);
    expect(gl.getShaderInfoLog(shader)).toBe('');
    gl.attachShader(made, shader);
  }
  before?.(made);
  gl.linkProgram(made);
  expect(gl.getProgramInfoLog(made)).toBe('');
  gl.useProgram(made);
  return made;
}

export function buffer(gl, target, data) {
  const made = gl.createBuffer();
  gl.bindBuffer(target, made);
  gl.bufferData(target, data, gl.STATIC_DRAW);
  return made;
}

export function texture(gl, target = gl.TEXTURE_2D) {
  const made = gl.createTexture();
  gl.bindTexture(target, made);
  return made;
}

/** Binds a new framebuffer whose colours are a 4 by 4 texture, which is left bound too. */
export function framebuffer(gl, format = gl.RGBA8) {
  const [made, color] = [gl.createFramebuffer(), texture(gl)];
  gl.texStorage2D(gl.TEXTURE_2D, 1, format, 4, 4);
  gl.bindFramebuffer(gl.FRAMEBUFFER, made);
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, color, 0);
  return { framebuffer: made, color };
}
