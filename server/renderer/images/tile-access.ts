// How generated code reaches the tiles of a surface. `surface` is always the address of a SURFACE record.
import { For, If, Return } from '../../wasm/control.ts';
import type { Callee, ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { I32x4 } from '../../wasm/vectors.ts';
import { SURFACE, TILE, TILE_ENTRY, TILE_SHIFT } from './tiles.ts';

/** A tile, by its corner. */
export interface Tile {
  readonly x: I32;
  readonly y: I32;
}

export interface Bounds {
  readonly left: I32;
  readonly bottom: I32;
  readonly right: I32;
  readonly top: I32;
}

/** The part of one tile that a box covers, in the tile's own coordinates. */
export interface Piece extends Tile, Bounds {
  /** Whether it covers all of the tile that lies within the surface. */
  readonly isWhole: I32;
}

export const entryOf = (surface: I32, { x, y }: Tile): I32 =>
  surface
    .add(y.shr(TILE_SHIFT).mul(I32.load(surface, SURFACE.columns)).add(x.shr(TILE_SHIFT)).mul(TILE_ENTRY.size))
    .add(SURFACE.size)
    .keep();

export const pixelsOf = (surface: I32, { x, y }: Tile): I32 =>
  I32.load(surface, SURFACE.pixels)
    .add(x.shr(TILE_SHIFT).mul(I32.load(surface, SURFACE.tileStep)))
    .add(y.shr(TILE_SHIFT).mul(I32.load(surface, SURFACE.tileRowStep)))
    .keep();

export const isMixed = (entry: I32): I32 => I32.load(entry, TILE_ENTRY.mixed);
export const solidValue = (entry: I32): I32x4 => I32x4.load(entry, TILE_ENTRY.value).keep();

export function pieceOf(surface: I32, { x, y }: Tile, { left, bottom, right, top }: Bounds): Piece {
  const reaches = (end: I32, start: I32, size: number): I32 =>
    end.ge(start.add(TILE)).or(end.ge(I32.load(surface, size)));
  return {
    x,
    y,
    left: left.sub(x).max(0).keep(),
    right: right.sub(x).min(TILE).keep(),
    bottom: bottom.sub(y).max(0).keep(),
    top: top.sub(y).min(TILE).keep(),
    isWhole: left
      .le(x)
      .and(bottom.le(y))
      .and(reaches(right, x, SURFACE.width))
      .and(reaches(top, y, SURFACE.height))
      .keep(),
  };
}

export function ForPieces(surface: I32, bounds: Bounds, visit: (piece: Piece, next: () => void) => void): void {
  For(bounds.bottom.and(-TILE), bounds.top, TILE, (y) => {
    For(bounds.left.and(-TILE), bounds.right, TILE, (x, next) => visit(pieceOf(surface, { x, y }, bounds), next));
  });
}

/** Readies a tile for writing pixel by pixel, and returns the address of its pixels. */
export type Materialize = (surface: I32, tile: Tile) => I32;

export function defineMaterialize(module: ModuleBuilder): Materialize {
  const call: Callee = module.define('materialize', (surface, x, y) => {
    const entry = entryOf(surface, { x, y });
    const pixels = pixelsOf(surface, { x, y });
    If(isMixed(entry).isZero(), () => {
      const value = solidValue(entry);
      const [shift, pitch] = [SURFACE.shift, SURFACE.pitch].map((field) => I32.load(surface, field).keep());
      const fillTiled = (): void =>
        For(pixels, pixels.add(pitch.shl(TILE_SHIFT)), 128, (address) => {
          for (let offset = 0; offset < 128; offset += 16) value.store(address, offset);
        });
      const fillLinear = (): void => {
        const rowBytes = I32.load(surface, SURFACE.width).sub(x).min(TILE).shl(shift).keep();
        For(0, I32.load(surface, SURFACE.height).sub(y).min(TILE), 1, (row) => {
          const start = pixels.add(row.mul(pitch)).keep();
          For(start, start.add(rowBytes), 16, (address) => value.store(address));
        });
      };
      If(I32.load(surface, SURFACE.isTiled), fillTiled, fillLinear);
      I32.of(1).store(entry, TILE_ENTRY.mixed);
    });
    I32.of(1).store(entry, TILE_ENTRY.damaged);
    Return(pixels);
  });
  return (surface, { x, y }) => call(surface, x, y);
}

/** One tile of an attachment, ready for writing. */
export interface OpenTile {
  readonly pixels: I32;
  readonly pitch: I32;
  /** The bytes from one sample's pixels to the next's. */
  readonly sampleBytes: I32;
}

export function openTile(materialize: Materialize, surface: I32, tile: Tile, samples: number): OpenTile {
  const step = I32.load(surface, SURFACE.sampleStep).keep();
  const first = entryOf(surface, tile);
  for (let sample = 0; sample < samples; sample++) {
    const entry = first.add(step.mul(sample)).keep();
    If(isMixed(entry).isZero(), () => materialize(surface.add(step.mul(sample)), tile));
    I32.of(1).store(entry, TILE_ENTRY.damaged);
  }
  return {
    pixels: pixelsOf(surface, tile),
    pitch: I32.load(surface, SURFACE.pitch).keep(),
    sampleBytes: I32.load(surface.add(step), SURFACE.pixels).sub(I32.load(surface, SURFACE.pixels)).keep(),
  };
}
