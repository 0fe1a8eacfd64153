// Saving and restoring a context (docs/saved-sessions.md). State is saved by name, and never by its position in a
// table.
import { GL } from '../../../protocol/gl/constants.ts';
import { bytesOf, ELEMENTS, viewAs } from '../../../protocol/gl/elements.ts';
import type { Task } from '../../base/task.ts';
import type { Context, SavedAttributes } from './context.ts';
import type { CallFrame, DisplayLists, ListNode } from './lists/display-lists.ts';
import type { GeometryBlock } from './lists/list-geometry.ts';
import type { NameSet } from './name-set.ts';
import type { State } from './state/state-table.ts';
import { verticalBorder } from './textures/images.ts';
import { LevelImage } from './textures/level-image.ts';
import type { LevelShape, Texture } from './textures/objects.ts';
import { begin } from './vertices/begin-end.ts';

type SavedNode =
  Exclude<ListNode, GeometryBlock> | (Omit<GeometryBlock, 'vertices' | 'attributes'> & { vertices: Uint8Array });

interface SavedTexture {
  readonly name: number;
  readonly target: number;
  readonly parameters: Texture['parameters'];
  readonly levels: (LevelShape & { number: number; texels: Uint8Array | null })[];
}

export interface SavedContext {
  readonly state: Partial<State>;
  readonly error: number;
  readonly current: number[];
  readonly begin: { mode: number; drawn: number; stippleCounter: number; carried: Record<string, number[]>[] } | null;
  readonly attributeStack: SavedAttributes[];
  readonly clientAttributeStack: Partial<State>[];
  readonly records: { size: number; count: number; words: Uint8Array };
  readonly textureNames: number[];
  readonly textures: SavedTexture[];
  readonly listNames: number[];
  readonly lists: { name: number; nodes: SavedNode[] }[];
  readonly openList: { name: number; mode: number; hasFailed: boolean; nodes: SavedNode[] } | null;
  readonly calling: CallFrame[];
}

const wordsOf = (bytes: Uint8Array): Int32Array => viewAs(ELEMENTS.int, bytes) as Int32Array;

/** Visits each row of a level's texels, border included. */
function* eachRow(
  texture: Texture,
  { width, height, border }: LevelShape,
  words: Int32Array,
  visit: (x: number, y: number, row: Int32Array) => void,
): Task {
  for (let y = 0; y < height; y++) {
    visit(-border, y - verticalBorder(texture, border), words.subarray(y * width, (y + 1) * width));
    if (y % 64 === 0) yield;
  }
}

function* saveTexture(name: number, texture: Texture): Task<SavedTexture> {
  const levels: SavedTexture['levels'] = [];
  for (const [number, level] of texture.levels.entries()) {
    if (!level) continue;
    const { image, ...shape } = level;
    const words = new Int32Array(image ? shape.width * shape.height : 0);
    if (image) yield* eachRow(texture, shape, words, image.readRow.bind(image));
    levels.push({ ...shape, number, texels: image ? bytesOf(words) : null });
  }
  return { name, target: texture.target, parameters: texture.parameters, levels };
}

function* restoreTexture({ textures, device }: Context, { name, target, parameters, levels }: SavedTexture): Task {
  const texture = name === 0 ? (textures.unnamed.get(target) as Texture) : textures.create(name, target);
  texture.parameters = { ...texture.parameters, ...parameters };
  for (const { number, texels, ...shape } of levels) {
    const { width, height, border } = shape;
    const image =
      texels && new LevelImage(device, width - 2 * border, height - 2 * verticalBorder(texture, border), border > 0);
    texture.setLevel(number, { ...shape, image: image ?? undefined });
    if (image) yield* eachRow(texture, shape, wordsOf(texels), image.writeRow.bind(image));
  }
}

const saveNodes = (nodes: readonly ListNode[]): SavedNode[] =>
  nodes.map((node) => {
    if (!('vertices' in node)) return node;
    const { attributes, vertices, ...rest } = node;
    return { ...rest, vertices: bytesOf(attributes ? vertices.slice() : vertices) };
  });

function* reopenList(lists: DisplayLists, name: number, mode: number, nodes: readonly SavedNode[]): Task {
  lists.open = { name, mode, nodes: [], bytes: 0, hasFailed: false };
  for (const node of nodes) {
    lists.add('vertices' in node ? { ...node, vertices: wordsOf(node.vertices) } : node);
    yield;
  }
}

function restoreNames(names: NameSet, edges: readonly number[]): void {
  for (let i = 0; i < edges.length; i += 2) names.set(edges[i], edges[i + 1] - edges[i], true);
}

const saveBegin = ({ stream: { mode, drawn, carry } }: Context): SavedContext['begin'] =>
  mode === undefined ? null : { mode, drawn, stippleCounter: carry.stippleCounter, carried: carry.vertices };

function restoreBegin(
  context: Context,
  { mode, drawn, stippleCounter, carried }: NonNullable<SavedContext['begin']>,
): void {
  begin(context, mode);
  context.stream.drawn = drawn;
  Object.assign(context.stream.carry, { stippleCounter, vertices: carried });
}

/** The context must be between two commands, with nothing waiting to be drawn. */
export function* saveContext(context: Context): Task<SavedContext> {
  const { lists, records } = context;
  try {
    lists.closeGeometry();
  } catch (error) {
    context.raise(error, 'vertex');
  }
  const textures: SavedTexture[] = [];
  for (const texture of context.textures.unnamed.values()) textures.push(yield* saveTexture(0, texture));
  for (const [name, texture] of context.textures.named) textures.push(yield* saveTexture(name, texture));
  const { open } = lists;
  return {
    state: context.state,
    error: context.error,
    current: [...context.stream.current],
    begin: saveBegin(context),
    attributeStack: context.savedAttributes,
    clientAttributeStack: context.savedClientAttributes,
    records: {
      size: records.words.length,
      count: records.count,
      words: bytesOf(records.words.slice(0, records.count)),
    },
    textureNames: context.textures.names.edges,
    textures,
    listNames: lists.names.edges,
    lists: Array.from(lists.stored, ([name, { nodes }]) => ({ name, nodes: saveNodes(nodes) })),
    openList: open
      ? { name: open.name, mode: open.mode, hasFailed: open.hasFailed, nodes: saveNodes(open.nodes) }
      : null,
    calling: lists.calling,
  };
}

/** Restores a saved context into a new one. State that was not saved keeps its initial value. Throws OutOfMemory. */
export function* restoreContext(context: Context, saved: SavedContext): Task {
  const { lists, records } = context;
  Object.assign(context.state, saved.state);
  context.error = saved.error;
  context.stream.current.set(saved.current);
  context.savedAttributes = saved.attributeStack;
  context.savedClientAttributes = saved.clientAttributeStack;
  records.reset(saved.records.size);
  records.words.set(wordsOf(saved.records.words));
  records.count = saved.records.count;
  restoreNames(context.textures.names, saved.textureNames);
  for (const texture of saved.textures) yield* restoreTexture(context, texture);
  restoreNames(lists.names, saved.listNames);
  for (const { name, nodes } of saved.lists) {
    yield* reopenList(lists, name, GL.COMPILE, nodes);
    if (lists.open) lists.finish(lists.open);
  }
  if (saved.openList) yield* reopenList(lists, saved.openList.name, saved.openList.mode, saved.openList.nodes);
  if (lists.open) lists.open.hasFailed = saved.openList?.hasFailed ?? false;
  lists.calling = saved.calling;
  if (saved.begin) restoreBegin(context, saved.begin);
}
