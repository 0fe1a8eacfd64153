import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as classes from '../../client/webgl/classes.ts';
import { buffer, open, program } from './loopback.ts';

const PACKAGES = 'node_modules/@typescript';
const COMPILER = readdirSync(PACKAGES).find((name) => name.startsWith('typescript-'));
const DOM = readFileSync(`${PACKAGES}/${COMPILER}/lib/lib.dom.d.ts`, 'utf8');

/** The members of an interface of TypeScript's, with those that it inherits. A constant has its value. */
function membersOf(name) {
  const members = {};
  for (const [, parents, body] of DOM.matchAll(
    new RegExp(`^interface ${name}(?: extends (.*))? \\{$([^]*?)^\\}`, 'gm'),
  )) {
    for (const parent of parents?.split(', ') ?? []) Object.assign(members, membersOf(parent));
    for (const [, member, rest] of body.matchAll(/^ {4}(?:readonly )?(\w+)([(:].*);$/gm))
      members[member] = rest.startsWith('(')
        ? expect.any(Function)
        : /^: -?\d/.test(rest)
          ? Number(rest.slice(2))
          : expect.anything();
  }
  return members;
}

function propertiesOf(object) {
  const properties = {};
  for (const name in object) properties[name] = object[name];
  return properties;
}

test.each([
  [1, 'WebGLRenderingContext', 400],
  [2, 'WebGL2RenderingContext', 750],
])("WebGL %i has every method and constant of TypeScript's %s, and little else", (version, name, least) => {
  const members = membersOf(name);
  expect(Object.keys(members).length).toBeGreaterThan(least);
  const { gl } = open(version);
  expect(propertiesOf(gl)).toEqual({
    drawingBufferFormat: gl.RGBA8,
    drawingBufferStorage: expect.any(Function),
    ...members,
  });
  expect([gl.constructor.name, gl.constructor.TRIANGLES]).toEqual([name, 4]);
});

test.each([1, 2])("every extension of WebGL %i has the members of TypeScript's type", (version) => {
  const { gl } = open(version);
  expect(gl.getSupportedExtensions()).toHaveLength(version === 1 ? 25 : 11);
  for (const name of gl.getSupportedExtensions()) {
    expect([name, propertiesOf(gl.getExtension(name))]).toEqual([name, membersOf(name)]);
    expect(gl.getExtension(name.toLowerCase())).toBe(gl.getExtension(name));
  }
  expect(gl.getExtension(version === 1 ? 'EXT_color_buffer_float' : 'OES_texture_float')).toBeNull();
});

test('objects are instances of their own classes, which a program cannot construct', () => {
  const { gl } = open();
  expect([gl instanceof classes.WebGL2RenderingContext, gl instanceof classes.WebGLRenderingContext]).toEqual([
    true,
    false,
  ]);
  expect(gl.createVertexArray()).toBeInstanceOf(classes.WebGLVertexArrayObject);
  expect(Object.prototype.toString.call(gl.createTexture())).toBe('[object WebGLTexture]');
  expect(Object.keys(gl.createBuffer())).toEqual([]);
  expect(() => new classes.WebGLBuffer()).toThrow('Illegal constructor');
  expect(() => gl.clear.call({}, 0)).toThrow('Illegal invocation');
});

test("a context's methods can be overwritten without changing what the others do", () => {
  const { gl } = open();
  gl.blendFuncSeparate = () => expect.unreachable();
  gl.blendFunc(gl.ONE, gl.ONE);
  expect(gl.getParameter(gl.BLEND_DST_ALPHA)).toBe(gl.ONE);
});

test('arguments are converted as Web IDL says', () => {
  const { gl } = open();
  gl.viewport('1', 2.9, 2 ** 32 + 3, { valueOf: () => 4 }, 'ignored');
  expect([...gl.getParameter(gl.VIEWPORT)]).toEqual([1, 2, 3, 4]);
  gl.depthMask('');
  expect(gl.getParameter(gl.DEPTH_WRITEMASK)).toBe(false);
  buffer(gl, gl.ARRAY_BUFFER, '12');
  expect(gl.getBufferParameter(gl.ARRAY_BUFFER, gl.BUFFER_SIZE)).toBe(12);
  const made = program(gl, 'uniform vec2 u; void main() { gl_Position = u.xyxy; }');
  gl.uniform2fv(gl.getUniformLocation(made, 'u'), new Set([1, '2']));
  expect([...gl.getUniform(made, gl.getUniformLocation(made, 'u'))]).toEqual([1, 2]);
  expect(() => gl.viewport(0, 0, 1)).toThrow('viewport: it needs 4 arguments');
  expect(() => gl.bindBuffer(gl.ARRAY_BUFFER, gl.createTexture())).toThrow('argument 2 is not a WebGLBuffer');
  expect(() => gl.compileShader(null)).toThrow(TypeError);
  expect(() => gl.uniform2fv(null, 1)).toThrow(TypeError);
  expect(() => gl.bufferSubData(gl.ARRAY_BUFFER, 0, [1])).toThrow(TypeError);
  expect(() => gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, {})).toThrow(TypeError);
});
