import { GL } from './constants.ts';

// Small values and bit masks have several names each, so they are shown as numbers.
const NAMES = new Map<number, string>(
  Object.entries(GL)
    .filter(([name, value]) => value >= 0x100 && !/_BIT$|ATTRIB_BITS$/.test(name))
    .map(([name, value]) => [value, name]),
);

/** A constant as messages show it. */
export const enumName = (value: number): string => NAMES.get(value) ?? `0x${value.toString(16).padStart(4, '0')}`;
