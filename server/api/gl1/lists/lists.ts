// Making and calling display lists (section 5.4).
import { GL } from '../../../../protocol/gl/constants.ts';
import { elementOfType, viewAs } from '../../../../protocol/gl/elements.ts';
import { listNameBytes } from '../../../../protocol/gl1/list-names.ts';
import type { Handlers } from '../commands/handler.ts';
import { invalidEnum, invalidOperation, invalidValue, requireCount, requireEnum, requireLength } from '../errors.ts';
import { MAX_LIST_NESTING } from '../limits.ts';
import type { DisplayLists, ListNode } from './display-lists.ts';

/** A call that would nest too deeply is ignored. */
function call({ calling }: DisplayLists, list: number): void {
  const isTooDeep =
    calling.length >= MAX_LIST_NESTING && calling.filter((frame) => 'list' in frame).length >= MAX_LIST_NESTING;
  if (!isTooDeep) calling.push({ list, next: 0 });
}

function nameOffset(type: number, bytes: Uint8Array): number {
  const element = elementOfType(type);
  return element ? Math.floor(viewAs(element, bytes)[0]) : bytes.reduce((value, byte) => value * 256 + byte, 0);
}

/** Takes one step of the innermost call. Returns the node to run, if the step found one. */
export function stepLists(lists: DisplayLists): ListNode | undefined {
  const frame = lists.calling[lists.calling.length - 1];
  if ('list' in frame) {
    const node = lists.stored.get(frame.list)?.nodes[frame.next++];
    if (!node) lists.calling.pop();
    return node;
  }
  const size = listNameBytes(frame.type) as number;
  const start = size * frame.next++;
  if (start < frame.names.length)
    call(lists, (frame.base + nameOffset(frame.type, frame.names.subarray(start, start + size))) >>> 0);
  else lists.calling.pop();
  return undefined;
}

export const listHandlers = {
  newList({ lists }, name, mode) {
    if (name === 0) throw invalidValue('0 is not a name for a list');
    requireEnum('list mode', mode, [GL.COMPILE, GL.COMPILE_AND_EXECUTE]);
    if (lists.open) throw invalidOperation(`list ${lists.open.name} is still being compiled`);
    lists.open = { name, mode, nodes: [], bytes: 0, hasFailed: false };
  },

  endList({ lists }) {
    if (!lists.open) throw invalidOperation('no list is being compiled');
    lists.finish(lists.open);
  },

  callList: ({ lists }, list) => call(lists, list),

  callLists({ lists, state }, n, type, bytes) {
    const size = listNameBytes(type);
    if (!size) throw invalidEnum('type of list names', type);
    requireCount('n', n);
    requireLength('the array of names', bytes, n * size);
    lists.calling.push({ type, names: bytes.subarray(0, n * size), base: state.LIST_BASE, next: 0 });
  },

  listBase({ state }, base) {
    state.LIST_BASE = base;
  },

  genLists({ lists }, range) {
    requireCount('the range', range);
    return range === 0 ? 0 : lists.names.take(range);
  },

  deleteLists({ lists }, list, range) {
    requireCount('the range', range);
    lists.delete(list, range);
  },

  isList: ({ lists }, list) => lists.names.has(list),
} satisfies Handlers;
