import { box, contains, intersect } from '../../base/box.ts';
import { TILE_SHIFT, tilePieces, tilesAcross } from '../../renderer/device.ts';
import type { EncodedPicture } from './pictures.ts';

/** A part that was sent as JPEG is sent again without loss once it has not changed for this long. */
export const REST_MS = 200;
/** A larger piece would take so long to encode that new motion would wait for it, on any link. */
const MAX_PIECE_TILES = 32;
const TILE = 1 << TILE_SHIFT;
/** Until a piece has been encoded, a tile is assumed to be noise, which does not compress. */
const FIRST_TILE_BYTES = 3 * TILE * TILE;

/** The tiles that a viewer has only as JPEG, and the pieces in which they become exact. */
export class RoughTiles {
  /** For each tile, the time from which it may be refined. The time is infinite while the tile is being refined. */
  readonly #dueAt = new Map<number, number>();
  #size = '';
  #tileBytes = FIRST_TILE_BYTES;

  get isEmpty(): boolean {
    return this.#dueAt.size === 0;
  }

  /** The time at which the next piece is due. It is infinite if there is none. */
  get dueAt(): number {
    let earliest = Number.POSITIVE_INFINITY;
    for (const time of this.#dueAt.values()) earliest = Math.min(earliest, time);
    return earliest;
  }

  bytesOf(tiles: readonly number[]): number {
    return tiles.length * this.#tileBytes;
  }

  /**
   * Picks the next piece: the highest tiles that are due and should fit in the given bytes. It has at least one tile if
   * any is due. Pieces start at multiples of their length, so that viewers on similar links ask for the same ones.
   */
  nextPiece(bytes: number, now: number): number[] {
    const length = 2 ** Math.floor(Math.log2(Math.max(1, Math.min(bytes / this.#tileBytes, MAX_PIECE_TILES))));
    let highest = -1;
    for (const [tile, time] of this.#dueAt) if (time <= now) highest = Math.max(highest, tile);
    const first = highest - (highest % length);
    const isDue = (tile: number): boolean => (this.#dueAt.get(tile) ?? Number.POSITIVE_INFINITY) <= now;
    return Array.from({ length }, (_, i) => first + i).filter(isDue);
  }

  /** Keeps tiles out of other pieces while theirs is being encoded. */
  take(tiles: readonly number[]): void {
    for (const tile of tiles) if (this.#dueAt.has(tile)) this.#dueAt.set(tile, Number.POSITIVE_INFINITY);
  }

  /** Notes that a piece has been sent or dropped. Any of its tiles that are still rough are due again. */
  giveBack(tiles: readonly number[], bytes: number | undefined, now: number): void {
    for (const tile of tiles) if (this.#dueAt.get(tile) === Number.POSITIVE_INFINITY) this.#dueAt.set(tile, now);
    if (bytes) this.#tileBytes = Math.max(bytes / tiles.length, this.#tileBytes / 2);
  }

  /** Updates which tiles are rough, for a picture that is being sent. */
  paint({ width, height, areas }: EncodedPicture, now: number): void {
    if (this.#size !== `${width} ${height}`) this.#dueAt.clear();
    this.#size = `${width} ${height}`;
    for (const { box: area, isLossy } of areas) {
      if (!isLossy && this.isEmpty) continue;
      for (const piece of tilePieces(area)) {
        const [column, row] = [piece.left >> TILE_SHIFT, piece.bottom >> TILE_SHIFT];
        const tile = row * tilesAcross(width) + column;
        const whole = intersect(box(column * TILE, row * TILE, TILE, TILE), box(0, 0, width, height));
        if (isLossy) this.#dueAt.set(tile, now + REST_MS);
        else if (contains(piece, whole)) this.#dueAt.delete(tile);
      }
    }
  }
}
