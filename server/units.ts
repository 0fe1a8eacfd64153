// Numbers as people write them in flags and environment variables.
import { z } from 'zod';

type Quantity = z.ZodType<number, number | string>;

const SIZE_UNITS = {
  '': 1,
  b: 1,
  kb: 1e3,
  mb: 1e6,
  gb: 1e9,
  k: 2 ** 10,
  m: 2 ** 20,
  g: 2 ** 30,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
  ki: 2 ** 10,
  mi: 2 ** 20,
  gi: 2 ** 30,
};
const TIME_UNITS = { '': 1, ms: 0.001, s: 1, m: 60, h: 3600, d: 86400 };
/** Node's timers cannot wait any longer than this. */
const LONGEST_TIMER_SECONDS = 24 * 86400;

function quantity(units: Record<string, number>, expected: string, isValid: (value: number) => boolean): Quantity {
  return z.union([z.number(), z.string()], `expected ${expected}`).transform((written, context) => {
    const [, digits, unit] = /^\s*(\d+(?:\.\d+)?)\s*([a-z]*)\s*$/.exec(String(written).toLowerCase()) ?? [];
    const value = Number(digits) * (Object.hasOwn(units, unit) ? units[unit] : Number.NaN);
    if (!isValid(value))
      context.addIssue({ code: 'custom', message: `expected ${expected}, not ${JSON.stringify(written)}` });
    return value;
  });
}

export const count = (least: number, most = 2 ** 31 - 1): Quantity =>
  quantity(
    { '': 1 },
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );

export const bytes = (least: number, most = 2 ** 50): Quantity =>
  quantity(
    SIZE_UNITS,
    `a size such as 64MiB, from ${least} to ${most} bytes`,
    (value) => value >= least && value <= most,
  ).transform(Math.floor);

export const seconds = (least: number, most = LONGEST_TIMER_SECONDS): Quantity =>
  quantity(
    TIME_UNITS,
    `a time such as 90, 90s, 5m or 1h, from ${least} to ${most} seconds`,
    (value) => value >= least && value <= most,
  );
