// A WebGL context as a saved session has it (docs/saved-sessions.md).
import type { Buffer, GlObject, Image, Query } from '../../../webgl/objects.ts';
import { restoreState, saveState } from '../../../webgl/snapshot.ts';
import type { State } from '../../../webgl/state.ts';
import type { Task } from '../../base/task.ts';
import type { SavedSurface, Surface } from '../../renderer/device.ts';
import type { DeviceBackend } from './backend.ts';
import type { Owner } from './images.ts';
import { imagesOf } from './images.ts';

/**
 * What an object has besides its entry in the state. Each field is present only for the kinds of object that need it.
 */
interface SavedObject {
  readonly name: number;
  readonly charge: number;
  readonly bytes?: Uint8Array;
  readonly surfaces?: SavedSurface[];
  readonly hasPassed?: boolean;
}

export interface SavedContext {
  readonly state: ReturnType<typeof saveState>;
  readonly objects: SavedObject[];
  /** The surfaces of each of the drawing buffer's renderbuffers. */
  readonly drawingBuffer: SavedSurface[][];
}

const hasImages = (object: GlObject): object is Owner => object.kind === 'Texture' || object.kind === 'Renderbuffer';

const partsOfDrawingBuffer = ({ drawingBuffer }: State): Owner[] => [
  ...new Set(drawingBuffer.attachments.flatMap((attachment) => attachment?.owner ?? [])),
];

/** Lists an image's surfaces layer by layer. Within a layer, colours or depths come before stencil. */
function surfacesOf({ images }: DeviceBackend, image: Image): Surface[] {
  if (!images.storageOf(image)) return [];
  return Array.from({ length: image.depth }, (_, layer) => images.layerOf({ image, layer }))
    .flatMap(({ color, depth, stencil }) => [color, depth, stencil])
    .filter((surface) => surface !== undefined);
}

function* saveImages(backend: DeviceBackend, owner: Owner): Task<SavedSurface[]> {
  const saved: SavedSurface[] = [];
  for (const surface of imagesOf(owner).flatMap((image) => surfacesOf(backend, image)))
    saved.push(yield* surface.save());
  return saved;
}

function* restoreImages(backend: DeviceBackend, owner: Owner, saved: SavedSurface[]): Task {
  let next = 0;
  for (const image of imagesOf(owner)) {
    yield* backend.images.define(owner, image, undefined);
    for (const surface of surfacesOf(backend, image)) yield* surface.restore(saved[next++]);
  }
}

function* saveObject(backend: DeviceBackend, object: GlObject): Task<SavedObject> {
  const common = { name: object.name, charge: backend.charges.get(object) ?? 0 };
  if (object.kind === 'Buffer') return { ...common, bytes: yield* backend.buffers.read(object, 0, object.size) };
  if (hasImages(object)) return { ...common, surfaces: yield* saveImages(backend, object) };
  if (object.kind === 'Query' && backend.queries.counterOf(object))
    return { ...common, hasPassed: yield* backend.hasPassed(object) };
  return common;
}

export function* saveContext(backend: DeviceBackend): Task<SavedContext> {
  const { state } = backend;
  const saved: SavedContext = { state: saveState(state), objects: [], drawingBuffer: [] };
  for (const object of state.objects.values()) saved.objects.push(yield* saveObject(backend, object));
  for (const part of partsOfDrawingBuffer(state)) saved.drawingBuffer.push(yield* saveImages(backend, part));
  return saved;
}

/** Throws OutOfMemory. */
export function* restoreContext(backend: DeviceBackend, saved: SavedContext): Task {
  const { state } = backend;
  yield* restoreState(state, saved.state);
  for (const { name, charge, bytes, surfaces, hasPassed } of saved.objects) {
    const object = state.objects.get(name) as GlObject;
    backend.account(object, charge);
    if (bytes) yield* backend.defineBuffer(object as Buffer, bytes);
    if (surfaces) yield* restoreImages(backend, object as Owner, surfaces);
    if (typeof hasPassed === 'boolean') yield* backend.queries.begin(object as Query, hasPassed);
  }
  for (const [i, part] of partsOfDrawingBuffer(state).entries())
    yield* restoreImages(backend, part, saved.drawingBuffer[i]);
}
