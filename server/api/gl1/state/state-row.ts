import { GL } from '../../../../protocol/gl/constants.ts';

/** How the get commands convert a variable (chapter 6). */
export type Conversion =
  /** Integer queries round the value to nearest. */
  | 'plain'
  /** A colour, normal or depth, which is scaled to the range of integers. */
  | 'fraction'
  /** The value is 32 bits, which keep their pattern when read as a signed integer. */
  | 'bits';

export interface StateRow<T = unknown> {
  readonly initial: T;
  /** The attribute groups that save it. */
  readonly groups: number;
  readonly conversion: Conversion;
  /** Whether `enable` and `disable` switch it. */
  readonly isCapability?: true;
}

export const value = <T>(initial: T, groups = 0): StateRow<T> => ({ initial, groups, conversion: 'plain' });
export const number = (initial: number, groups = 0): StateRow<number> => value(initial, groups);
export const numbers = (initial: readonly number[], groups = 0): StateRow<readonly number[]> => value(initial, groups);
export const flag = (initial: boolean, groups = 0): StateRow<boolean> => value(initial, groups);
export const fraction = (initial: number, groups: number): StateRow<number> => ({
  initial,
  groups,
  conversion: 'fraction',
});
export const fractions = (initial: readonly number[], groups: number): StateRow<readonly number[]> => ({
  initial,
  groups,
  conversion: 'fraction',
});
export const mask = (groups: number): StateRow<number> => ({ initial: 0xffffffff, groups, conversion: 'bits' });
export const capability = (groups: number, initial = false): StateRow<boolean> => ({
  ...flag(initial, groups | GL.ENABLE_BIT),
  isCapability: true,
});
