// Creating and deleting objects (OpenGL ES 3.0, appendix D.1, and WebGL 1.0, "Object deletion").
import { OBJECT_KINDS } from '../../protocol/webgl/commands.ts';
import { GL } from '../../protocol/webgl/constants.ts';
import { invalidEnum, invalidOperation, invalidValue } from '../errors.ts';
import type { Attachment, BufferRange, GlObject, Kind } from '../objects.ts';
import { newObject } from '../objects.ts';
import type { State } from '../state.ts';
import { DIRTY } from '../state.ts';

export const OBJECT_BYTES = 512;

const isShaderOrProgram = ({ kind }: GlObject): boolean => kind === 'Shader' || kind === 'Program';

/** A deleted shader or program can still be used for as long as something holds it. */
export const isUsable = (state: State, object: GlObject): boolean =>
  !object.isDeleted || (isShaderOrProgram(object) && state.objects.has(object.name));

export function checkUsable(state: State, object: GlObject): void {
  if (!isUsable(state, object))
    throw (isShaderOrProgram(object) ? invalidValue : invalidOperation)(`the ${object.kind} has been deleted`);
}

function heldBy(object: GlObject): (GlObject | null | undefined)[] {
  switch (object.kind) {
    case 'Framebuffer':
      return object.attachments.map((attachment) => attachment?.owner);
    case 'Program':
      return [object.vertex, object.fragment];
    case 'TransformFeedback':
      return object.ranges.map((range) => range?.buffer);
    case 'VertexArray':
      return [object.indices, ...object.attributes.map(({ buffer }) => buffer)];
    default:
      return [];
  }
}

function releaseIfUnused(state: State, object: GlObject): void {
  if (!object.isDeleted || object.holders > 0 || !state.objects.delete(object.name)) return;
  for (const held of heldBy(object)) hold(state, held, null);
  state.backend?.release(object);
}

/** Notes that `next` takes the place of `previous` in some holder, and returns it. */
export function hold<Held extends GlObject | null | undefined>(
  state: State,
  previous: GlObject | null | undefined,
  next: Held,
): Held {
  if (next) next.holders++;
  if (previous) {
    previous.holders--;
    releaseIfUnused(state, previous);
  }
  return next;
}

function forget(bindings: Record<string, GlObject | null>, object: GlObject): void {
  for (const key in bindings) if (bindings[key] === object) bindings[key] = null;
}

function dropFrom(state: State, list: (Attachment | BufferRange | undefined)[], object: GlObject): void {
  for (const [i, entry] of list.entries())
    if (entry && ('owner' in entry ? entry.owner : entry.buffer) === object) list[i] = hold(state, object, undefined);
}

/** Takes an object off the context's binding points, and out of the containers that are bound. */
function unbind(state: State, object: GlObject): void {
  const { vertexArray } = state;
  if (object.kind === 'Buffer') {
    forget(state.buffers, object);
    dropFrom(state, state.uniformRanges, object);
    dropFrom(state, state.feedback.ranges, object);
    if (vertexArray.indices === object) vertexArray.indices = hold(state, object, null);
    for (const attribute of vertexArray.attributes) {
      if (attribute.buffer !== object) continue;
      attribute.buffer = hold(state, object, null);
      vertexArray.version++;
    }
  } else if (object.kind === 'Texture' || object.kind === 'Renderbuffer' || object.kind === 'Sampler') {
    for (const unit of state.units) {
      if (unit.sampler === object) unit.sampler = null;
      for (const [i, texture] of unit.textures.entries()) if (texture === object) unit.textures[i] = null;
    }
    for (const { attachments } of [state.drawFramebuffer, state.readFramebuffer]) dropFrom(state, attachments, object);
    state.imageVersion++;
  }
  forget(state.queries, object);
  if (state.renderbuffer === object) state.renderbuffer = null;
  if (state.drawFramebuffer === object) state.drawFramebuffer = state.drawingBuffer;
  if (state.readFramebuffer === object) state.readFramebuffer = state.drawingBuffer;
  if (vertexArray === object) state.vertexArray = state.defaultVertexArray;
  if (state.feedback === object) state.feedback = state.defaultFeedback;
  state.touch(DIRTY.all);
}

export const LIFETIME_RULES = {
  /** `type` is the character code of the kind's letter in the command table, or for a shader its type. */
  create(state: State, type: number, name: number) {
    const isShader = type === GL.VERTEX_SHADER || type === GL.FRAGMENT_SHADER;
    const kind: Kind | undefined = OBJECT_KINDS[String.fromCharCode(type) as keyof typeof OBJECT_KINDS];
    if (!isShader && (!kind || kind === 'Shader')) throw invalidEnum('type', type);
    if (name === 0 || state.objects.has(name)) throw invalidOperation(`the name ${name} is in use`);
    const object = isShader ? newObject('Shader', name, type) : newObject(kind, name);
    state.objects.set(name, object);
    state.backend?.account(object, OBJECT_BYTES * (kind === 'VertexArray' ? 5 : 1));
  },

  delete(state: State, object: GlObject) {
    if (object.kind === 'TransformFeedback' && object.program)
      throw invalidOperation('the transform feedback is active');
    unbind(state, object);
    object.isDeleted = true;
    releaseIfUnused(state, object);
  },
};
