import type { FrameFormat } from '../../protocol/wire/options.ts';

/** RGB or RGBA bytes, top row first, and how they are to be encoded. */
export interface Picture {
  readonly pixels: Uint8Array;
  readonly width: number;
  readonly height: number;
  readonly format: FrameFormat;
  readonly quality: number;
  readonly channels: 3 | 4;
}

export const isPicture = (value: unknown): value is Picture =>
  typeof value === 'object' && value !== null && 'pixels' in value;
