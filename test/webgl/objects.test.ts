import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { buffer, framebuffer, open, program } from './loopback.ts';

test('an object exists from its first binding to its deletion, and only in its own context', () => {
  const [{ gl, errorOf }, other] = [open(), open()];
  const made = gl.createBuffer();
  expect(gl.isBuffer(made)).toBe(false);
  gl.bindBuffer(gl.ARRAY_BUFFER, made);
  expect([gl.isBuffer(made), other.gl.isBuffer(made)]).toEqual([true, false]);
  expect(other.errorOf(() => other.gl.deleteBuffer(made))).toBe('INVALID_OPERATION');
  gl.deleteBuffer(made);
  expect([gl.isBuffer(made), gl.getParameter(gl.ARRAY_BUFFER_BINDING)]).toEqual([false, null]);
  expect(errorOf(() => gl.deleteBuffer(made))).toBe('NO_ERROR');
  expect(errorOf(() => gl.bindBuffer(gl.ARRAY_BUFFER, made))).toBe('INVALID_OPERATION');
});

test('a deleted object lives on in containers that are not bound, and is released with the last', () => {
  const { gl, effects } = open();
  const { framebuffer: holder, color } = framebuffer(gl);
  gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  gl.deleteTexture(color);
  expect(effects('release')).toEqual([]);
  gl.bindFramebuffer(gl.FRAMEBUFFER, holder);
  expect(gl.checkFramebufferStatus(gl.FRAMEBUFFER)).toBe(gl.FRAMEBUFFER_COMPLETE);
  gl.deleteFramebuffer(holder);
  expect(effects('release').map(([{ kind }]) => kind)).toEqual(['Texture', 'Framebuffer']);
});

test('a program in use and its shaders can still be asked about after their deletion', () => {
  const { gl, errorOf } = open();
  const made = program(gl);
  const [shader] = gl.getAttachedShaders(made);
  gl.deleteShader(shader);
  gl.deleteProgram(made);
  expect([gl.getShaderParameter(shader, gl.DELETE_STATUS), gl.isProgram(made)]).toEqual([true, true]);
  gl.useProgram(null);
  expect([gl.isShader(shader), gl.isProgram(made)]).toEqual([false, false]);
  expect(errorOf(() => gl.getProgramInfoLog(made))).toBe('INVALID_VALUE');
});

test('buffers keep indices apart from other data, and ranges within their size', () => {
  const { gl, errorOf, effects } = open();
  const indices = buffer(gl, gl.ELEMENT_ARRAY_BUFFER, 8);
  buffer(gl, gl.ARRAY_BUFFER, 8);
  expect(errorOf(() => gl.bindBuffer(gl.ARRAY_BUFFER, indices))).toBe('INVALID_OPERATION');
  expect(errorOf(() => gl.copyBufferSubData(gl.ARRAY_BUFFER, gl.ELEMENT_ARRAY_BUFFER, 0, 0, 4))).toBe(
    'INVALID_OPERATION',
  );
  expect(errorOf(() => gl.copyBufferSubData(gl.ARRAY_BUFFER, gl.ARRAY_BUFFER, 0, 2, 4))).toBe('INVALID_VALUE');
  expect(errorOf(() => gl.bufferSubData(gl.ARRAY_BUFFER, 2 ** 32, new Uint8Array(4)))).toBe('INVALID_VALUE');
  expect(errorOf(() => gl.bufferData(gl.ARRAY_BUFFER, 2 ** 40, gl.STATIC_DRAW))).toBe('OUT_OF_MEMORY');
  const data = Uint16Array.of(1, 2, 3);
  gl.bufferSubData(gl.ARRAY_BUFFER, 4, data, 1, 1);
  data.fill(0);
  expect(effects('writeBuffer')).toMatchObject([[{ size: 8 }, 4, Uint8Array.of(2, 0)]]);
  gl.getBufferSubData(gl.ARRAY_BUFFER, 4, data, 1, 1);
  expect([...data]).toEqual([0, 0x504, 0]);
});

test('attributes belong to their vertex array, and constant values to the context', () => {
  const { gl, errorOf } = open();
  buffer(gl, gl.ARRAY_BUFFER, 16);
  expect(errorOf(() => gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 2))).toBe('INVALID_OPERATION');
  expect(errorOf(() => gl.vertexAttribPointer(0, 2, gl.BYTE, false, 256, 0))).toBe('INVALID_VALUE');
  expect(errorOf(() => gl.vertexAttribIPointer(0, 2, gl.FLOAT, 0, 0))).toBe('INVALID_ENUM');
  gl.vertexAttribPointer(0, 2, gl.SHORT, true, 0, 4);
  gl.vertexAttribI4ui(0, 1, 2, 3, -1);
  expect(gl.getVertexAttribOffset(0, gl.VERTEX_ATTRIB_ARRAY_POINTER)).toBe(4);
  gl.bindVertexArray(gl.createVertexArray());
  expect(gl.getVertexAttrib(0, gl.VERTEX_ATTRIB_ARRAY_SIZE)).toBe(4);
  expect(gl.getVertexAttrib(0, gl.CURRENT_VERTEX_ATTRIB)).toEqual(Uint32Array.of(1, 2, 3, -1));
});

test('fixed state takes only the values that the version and its extensions have', () => {
  const { gl, errorOf } = open(1);
  expect(errorOf(() => gl.blendEquation(0x8007))).toBe('INVALID_ENUM');
  expect(errorOf(() => gl.blendEquation(gl.getExtension('EXT_blend_minmax').MIN_EXT))).toBe('NO_ERROR');
  expect(errorOf(() => gl.blendFunc(gl.CONSTANT_COLOR, gl.CONSTANT_ALPHA))).toBe('INVALID_OPERATION');
  expect(errorOf(() => gl.depthRange(1, 0))).toBe('INVALID_OPERATION');
  expect(errorOf(() => gl.pixelStorei(0xcf2, 1))).toBe('INVALID_ENUM');
  expect(errorOf(() => gl.getParameter(0x8073))).toBe('INVALID_ENUM');
  gl.stencilFuncSeparate(gl.BACK, gl.LESS, 3, 7);
  expect([gl.getParameter(gl.STENCIL_REF), gl.getParameter(gl.STENCIL_BACK_REF)]).toEqual([0, 3]);
});

test('an object that the program drops is deleted, unless something still uses it', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const { gl, sync } = open();
  const drop = () => {
    for (let i = 0; i < 3; i++) buffer(gl, gl.ARRAY_BUFFER, 16).number = i;
    framebuffer(gl);
    gl.bindTexture(gl.TEXTURE_2D, null);
    gl.deleteShader(gl.getAttachedShaders(program(gl))[0]);
    gl.useProgram(null);
  };
  drop();
  const kindsLeft = () => {
    collect();
    return Array.from(sync().state.objects.values(), ({ kind }) => kind);
  };
  await expect.poll(kindsLeft).toEqual(['Buffer', 'Framebuffer', 'Texture']);
  expect(gl.getParameter(gl.ARRAY_BUFFER_BINDING).number).toBe(2);
});
