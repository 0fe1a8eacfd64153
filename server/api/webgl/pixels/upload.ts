// Writes a program's pixels into one layer.
import { bytesOf } from '../../../../protocol/gl/elements.ts';
import { GL } from '../../../../protocol/webgl/constants.ts';
import type { Box } from '../../../base/box.ts';
import type { Task } from '../../../base/task.ts';
import type { Device, Surface } from '../../../renderer/device.ts';
import { FORMATS, TILE_SHIFT } from '../../../renderer/device.ts';
import type { Layer } from '../storage.ts';
import { BLOCK_SIDE, blockDecoderOf } from './compressed.ts';
import type { PixelSource } from './texels.ts';
import { isStoredAsGiven, rowConverter } from './texels.ts';

const TILE = 1 << TILE_SHIFT;
const PIXELS_BETWEEN_PAUSES = 1 << 14;

/** Cuts a box into bands at the rows of tiles, since a tile that is written whole need not be filled first. */
function* bandsOf({ bottom, top }: Box): Generator<[y: number, rows: number]> {
  for (let y = bottom; y < top; y = (y | (TILE - 1)) + 1) yield [y, Math.min(top, (y | (TILE - 1)) + 1) - y];
}

/** `fill` gives the stored words of each row of the box, from row 0 on. */
function* writeRows(surface: Surface, area: Box, fill: (row: number, words: Int32Array) => void): Task {
  const width = area.right - area.left;
  const rowWords = (width * FORMATS[surface.format].pixelBytes) / 4;
  const band = new Int32Array(rowWords * Math.min(TILE, area.top - area.bottom));
  let pixels = 0;
  for (const [y, rows] of bandsOf(area)) {
    for (let row = 0; row < rows; row++) {
      fill(y + row - area.bottom, band.subarray(row * rowWords, (row + 1) * rowWords));
      pixels += width;
      if (pixels < PIXELS_BETWEEN_PAUSES) continue;
      pixels = 0;
      yield;
    }
    surface.writeBytes(area.left, y, width, rows, bytesOf(band));
  }
}

/** The box has pixels and lies within the layer. Its lowest row starts at the byte `start`. */
export function* uploadPixels(
  device: Device,
  layer: Pick<Layer, 'format'> & Partial<Layer>,
  area: Box,
  source: PixelSource,
  start: number,
  rowStride: number,
): Task {
  const surface = (layer.color ?? layer.depth) as Surface;
  const stored = FORMATS[surface.format];
  const width = area.right - area.left;
  const rowBytes = width * stored.pixelBytes;
  const { bytes } = source;
  yield* device.access(surface.image, 'write');
  if (!isStoredAsGiven(source, layer.format, stored)) {
    const convert = rowConverter(source, layer.format, stored, width);
    yield* writeRows(surface, area, (row, words) => convert(start + row * rowStride, words));
  } else if (rowStride !== rowBytes) {
    yield* writeRows(surface, area, (row, words) =>
      bytesOf(words).set(bytes.subarray(start + row * rowStride, start + row * rowStride + rowBytes)),
    );
  } else {
    for (const [y, rows] of bandsOf(area)) {
      surface.writeBytes(area.left, y, width, rows, bytes.subarray(start + (y - area.bottom) * rowBytes));
      yield;
    }
  }
  if (layer.stencil && source.type === GL.UNSIGNED_INT_24_8)
    yield* uploadStencil(device, layer.stencil, area, bytes, start, rowStride);
}

/** A pixel's stencil value is the first of its four bytes. */
function* uploadStencil(
  device: Device,
  surface: Surface,
  { left, bottom, right, top }: Box,
  bytes: Uint8Array,
  start: number,
  rowStride: number,
): Task {
  yield* device.access(surface.image, 'write');
  const row = new Int32Array(right - left);
  for (let y = bottom, at = start; y < top; y++, at += rowStride) {
    for (let x = 0; x < row.length; x++) row[x] = bytes[at + 4 * x];
    surface.writeRow(left, y, row.length, row);
    if (y % TILE === 0) yield;
  }
}

/** The box starts at a block's corner, and `blocks` has all that cover it. */
export function* uploadBlocks(device: Device, { color, format }: Layer, area: Box, blocks: Uint8Array): Task {
  const surface = color as Surface;
  const { encodeRow } = FORMATS[surface.format];
  const decode = blockDecoderOf(format);
  const view = new DataView(blocks.buffer, blocks.byteOffset, blocks.length);
  const width = area.right - area.left;
  const across = Math.ceil(width / BLOCK_SIDE);
  const lineValues = 4 * BLOCK_SIDE;
  const block = new Float64Array(lineValues * BLOCK_SIDE);
  const lines = Array.from({ length: BLOCK_SIDE }, () => new Float64Array(lineValues * across));
  const decodeBlocks = (first: number): void => {
    for (let column = 0; column < across; column++) {
      decode(view, (first + column) * format.blockBytes, block);
      for (let y = 0; y < BLOCK_SIDE; y++)
        for (let i = 0; i < lineValues; i++) lines[y][column * lineValues + i] = block[y * lineValues + i];
    }
  };
  yield* device.access(surface.image, 'write');
  yield* writeRows(surface, area, (row, words) => {
    if (row % BLOCK_SIDE === 0) decodeBlocks((row / BLOCK_SIDE) * across);
    encodeRow(lines[row % BLOCK_SIDE], width, words);
  });
}
