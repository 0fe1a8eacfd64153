// The fragment routine that walks rows, four pixels at a time, with colours in 16-bit channels.
import { Block, For, If, Loop } from '../../wasm/control.ts';
import { Hoisted } from '../../wasm/hoisting.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { type F32x4, I32x4 } from '../../wasm/vectors.ts';
import { CORNERS } from '../binning/binner.ts';
import { BLOCK, ENTRY } from '../binning/records.ts';
import type { Format } from '../images/formats.ts';
import { defineMaterialize, type Materialize, type Tile } from '../images/tile-access.ts';
import { SURFACE, TILE } from '../images/tiles.ts';
import { AREA_COVERAGES } from './area-coverage.ts';
import type { Color } from './color.ts';
import { DepthStencil } from './depth-stencil.ts';
import { DRAW } from './draw-record.ts';
import { Interpolator, Pixels, Row } from './interpolation.ts';
import type { SpanKey } from './key.ts';
import { blend, logicOp, pixelsOf } from './output.ts';
import { rectangleReader } from './pixel-rectangle.ts';
import { SETUPS, type TileEntry } from './setup.ts';
import { lineStipple, polygonStipple } from './stipples.ts';

/** What a fragment stage generates for one draw record. */
export interface SpanShading {
  /** Whether shading may clear lanes of `live`. If it cannot, hidden fragments are dropped before they are shaded. */
  readonly mayDiscard: boolean;
  /** Whether shading costs enough that it pays to skip four pixels that are all hidden. */
  readonly isCostly: boolean;
  /** Sets one primitive up. The function that it returns gives four fragments their colours, or their indices. */
  forPrimitive(interpolator: Interpolator): (pixels: Pixels, live: I32x4) => Color | I32x4;
}

/** One attachment's part of the tile. */
class Attachment {
  readonly #pixels: I32;
  readonly #pitch: I32 | number;

  constructor(
    surface: I32,
    tile: Tile,
    materialize: Materialize,
    private readonly pixelBytes: number,
    isTiled: boolean,
  ) {
    this.#pixels = materialize(surface, tile);
    this.#pitch = isTiled ? TILE * pixelBytes : I32.load(surface, SURFACE.pitch).keep();
  }

  at(x: I32, y: I32): I32 {
    return this.#pixels.add(y.mul(this.#pitch).add(x.mul(this.pixelBytes))).keep();
  }
}

/** The per-fragment operations (OpenGL 1.1, figure 4.1) on one tile. */
class TileOutput {
  readonly #colors: Attachment[];
  readonly #depth: Attachment | undefined;
  readonly #stencil: Attachment | undefined;
  readonly #writeMask: I32x4;
  readonly #depthStencil: DepthStencil;

  constructor(
    private readonly key: SpanKey,
    private readonly draw: I32,
    tile: Tile,
    materialize: Materialize,
  ) {
    const attach = (field: number, pixelBytes: number): Attachment =>
      new Attachment(I32.load(draw, field).keep(), tile, materialize, pixelBytes, key.isTiled);
    this.#colors = Array.from({ length: key.colors }, (_, i) => attach(DRAW.colors + 4 * i, 4));
    this.#depth = key.depthFunc && attach(DRAW.depth, 4);
    this.#stencil = key.stencil && attach(DRAW.stencil, 1);
    this.#depthStencil = new DepthStencil(key, draw);
    this.#writeMask = I32x4.loadSplat(draw, DRAW.writeMask).keep();
  }

  /** Rows of a tile are far apart. Reading them all first lets their cache misses overlap. */
  prefetch({ left, right, bottom, top }: TileEntry): void {
    const attachments = this.#depth ? [...this.#colors, this.#depth] : this.#colors;
    For(bottom, top, 1, (y) => {
      for (const attachment of attachments) for (const x of [left, right.sub(1)]) I32.load(attachment.at(x, y)).keep();
    });
  }

  process(shading: SpanShading, shade: () => Color | I32x4, depth: () => F32x4, x: I32, y: I32, live: I32x4): void {
    const { key } = this;
    const early = shading.mayDiscard ? shade() : undefined;
    this.#depthStencil.apply(this.#stencil?.at(x, y), this.#depth?.at(x, y), depth, live);
    if (key.colors === 0) return;
    const isCostly = !early && (shading.isCostly || key.blend);
    Block((skip) => {
      if (isCostly && (key.depthFunc || key.stencil)) skip(live.any().isZero());
      const source = early ?? shade();
      const mask = live.and(this.#writeMask).keep();
      for (const color of this.#colors) {
        const address = color.at(x, y);
        const stored = I32x4.load(address).keep();
        const incoming = source instanceof I32x4 ? source : this.#encode(source, stored, x, y);
        (key.logicOp === undefined ? incoming : logicOp(key.logicOp, incoming, stored))
          .where(mask, stored)
          .store(address);
      }
    });
  }

  #encode(color: Color, stored: I32x4, x: I32, y: I32): I32x4 {
    const { blend: factors } = this.key;
    const format = this.key.format as Format;
    const thresholds = (): I32x4 => I32x4.load(this.draw.add(y.and(3).shl(5)).add(x.and(3).shl(2)), DRAW.thresholds);
    return pixelsOf(factors ? blend(color, stored, format, factors) : color, format, thresholds);
  }
}

function drawEntry(key: SpanKey, primitive: TileEntry, output: TileOutput, shading: SpanShading): void {
  output.prefetch(primitive);
  const setup = SETUPS[key.kind](primitive);
  const interpolator = new Interpolator(key, primitive, setup);
  const shade = shading.forPrimitive(interpolator);
  const area = key.coverage === 'area' ? AREA_COVERAGES[key.kind](primitive, key.isStippled) : undefined;
  const readRectangle = key.content && rectangleReader(primitive, key.content);

  const stippleAt = (x: I32, y: I32): I32x4 | undefined => {
    if (!key.isStippled) return undefined;
    if (!setup.line) return polygonStipple(primitive, x, y);
    return area ? undefined : lineStipple(primitive, setup.line, x, y);
  };

  const drawRow = (y: I32): void => {
    const height = I32x4.splat(y).toF32x4().keep();
    const covered = area?.(height);
    const [start, end] = covered ? [covered.start, covered.end] : setup.span(y);
    If(start.lt(end), () => {
      const row = new Row(interpolator, height);
      // In the linear layout, the pixels after a tile's row belong to another tile, so a vector must not reach them.
      const x = (key.isTiled ? start : start.and(-4)).keep();
      const columns = I32x4.splat(x)
        .add(I32x4.of(0, 1, 2, 3))
        .keep();
      const [starts, ends] = [I32x4.splat(start).keep(), I32x4.splat(end).keep()];
      Loop((repeat) => {
        const across = columns.toF32x4().keep();
        const coverage = covered?.coverageAt(across).min(1).mul(255).round().keep();
        const given = readRectangle?.(x, y);
        const masks = [
          key.isTiled ? undefined : columns.ge(starts),
          stippleAt(x, y),
          coverage?.gt(0),
          key.content === 'mask' ? given?.gt(0) : undefined,
        ];
        const live = masks.reduce<I32x4>((all, mask) => (mask ? all.and(mask) : all), columns.lt(ends)).keep();
        const pixels = new Pixels(row, across, coverage, given);
        const depth = (): F32x4 => (given && key.content === 'depths' ? given.asF32x4 : pixels.depth);
        output.process(shading, () => shade(pixels, live), depth, x, y, live);
        columns.set(columns.add(4));
        x.set(x.add(4));
        repeat(x.lt(end));
      });
    });
  };
  Hoisted(() => For(primitive.bottom, primitive.top, 1, drawRow));
}

/** Defines `run(block, x, y)`. `makeShading` is given the address of the stage's record. */
export function defineSpanRoutine(
  module: ModuleBuilder,
  key: SpanKey,
  makeShading: (record: I32) => SpanShading,
): void {
  const materialize = defineMaterialize(module);
  module.define('run', (block, x, y) => {
    const tile = { x, y };
    const draw = I32.load(block, BLOCK.draw).keep();
    const output = new TileOutput(key, draw, tile, materialize);
    const shading = makeShading(draw.add(DRAW.size).keep());
    For(block.add(BLOCK.size), I32.load(block, BLOCK.end), ENTRY.size, (entry) => {
      const [left, bottom, right, top] = [ENTRY.left, ENTRY.bottom, ENTRY.right, ENTRY.top].map((side) =>
        I32.loadByte(entry, side).keep(),
      );
      const vertices = CORNERS[key.kind].map((corner) => I32.load(entry, ENTRY[corner]).keep());
      drawEntry(key, { draw, entry, vertices, tile, left, right, bottom, top }, output, shading);
    });
  });
}
