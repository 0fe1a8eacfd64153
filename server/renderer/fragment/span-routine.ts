import { Block, For, If, Loop } from '../../wasm/control.ts';
import { Hoisted } from '../../wasm/hoisting.ts';
import type { Callee, ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { I32x4 } from '../../wasm/vectors.ts';
import { VERTEX_COUNTS } from '../binning/binner.ts';
import { BLOCK, DRAW, ENTRY } from '../binning/records.ts';
import { Shader } from '../fixed-function/shading.ts';
import { defineMaterialize } from '../images/tile-kernels.ts';
import { TILE, TILE_SHIFT } from '../images/tiles.ts';
import type { Color } from './color.ts';
import { alphaTest, DepthStencil, lineStipple, polygonStipple } from './depth-stencil.ts';
import type { PixelKey } from './key.ts';
import { blend, logicOp, pixelsOf } from './output.ts';
import { stampReader } from './pixel-rectangle.ts';
import { entryVertices, SETUPS, type Site } from './setup.ts';
import { Pixels, Row, Varyings } from './varyings.ts';

/** The pipeline of figure 4.1 on one tile, four pixels at a time. */
class Fragments {
  readonly #colorBuffers: I32[];
  readonly #depths: I32[];
  readonly #writeMask: I32x4;
  readonly #depthStencil: DepthStencil;
  readonly #shader: Shader;

  constructor(
    private readonly key: PixelKey,
    private readonly draw: I32,
    tile: I32,
    materialize: Callee,
  ) {
    const tileOf = (field: number): I32 => materialize(I32.load(draw, field), tile);
    this.#colorBuffers = Array.from({ length: key.colorBuffers }, (_, i) => tileOf(DRAW.colorPlanes + 4 * i));
    this.#depths = key.depth ? [tileOf(DRAW.depthPlane)] : [];
    this.#depthStencil = new DepthStencil(key, draw, this.#depths[0], key.stencil && tileOf(DRAW.stencilPlane));
    this.#writeMask = I32x4.loadSplat(draw, DRAW.writeMask).keep();
    this.#shader = new Shader(key, draw);
  }

  /** Rows of a tile are far apart. Reading them all first lets their cache misses overlap. */
  prefetch({ left, right, bottom, top }: Site): void {
    const ends = [...this.#colorBuffers, ...this.#depths].flatMap((buffer) =>
      [left, right.add(1)].map((x) => buffer.add(x.shl(2)).keep()),
    );
    For(bottom.shl(TILE_SHIFT + 2), top.shl(TILE_SHIFT + 2), TILE << 2, (offset) => {
      for (const end of ends) I32.load(end.add(offset)).keep();
    });
  }

  process(pixels: Pixels, x: I32, y: I32, live: I32x4): void {
    const { key } = this;
    const pixel = y.shl(TILE_SHIFT).add(x).keep();
    // Without an alpha test, hidden fragments are found before they are coloured.
    const early = key.alphaFunc === undefined ? undefined : this.#shader.color(pixels);
    if (early) live.set(live.and(alphaTest(key.alphaFunc as number, early, this.draw)));
    this.#depthStencil.apply(pixel, () => pixels.depth, live);
    if (key.colorBuffers === 0) return;
    const isCostly = !early && (key.texture || key.fogMode || key.blend || !key.isFlat);
    Block((skip) => {
      if (isCostly && (key.depth || key.stencil)) skip(live.any().isZero());
      const source = key.format === 'index8' ? this.#shader.index(pixels) : (early ?? this.#shader.color(pixels));
      const mask = live.and(this.#writeMask).keep();
      for (const buffer of this.#colorBuffers) {
        const address = buffer.add(pixel.shl(2)).keep();
        const stored = I32x4.load(address).keep();
        const incoming = source instanceof I32x4 ? source : this.#encode(source, stored, x, y);
        (key.logicOp ? logicOp(key.logicOp, incoming, stored) : incoming).where(mask, stored).store(address);
      }
    });
  }

  #encode(color: Color, stored: I32x4, x: I32, y: I32): I32x4 {
    const { format, blend: factors } = this.key;
    const thresholds = (): I32x4 => I32x4.load(this.draw.add(y.and(3).shl(5)).add(x.and(3).shl(2)), DRAW.thresholds);
    return pixelsOf(factors ? blend(color, stored, format, factors) : color, format, thresholds);
  }
}

function drawEntry(key: PixelKey, site: Site, fragments: Fragments): void {
  fragments.prefetch(site);
  const setup = SETUPS[key.primitive](site);
  const varyings = new Varyings(key, site, setup);
  const readStamp = key.stamp && stampReader(site);
  const drawRow = (y: I32): void => {
    const [start, end] = readStamp ? [site.left, site.right] : setup.span(y);
    If(start.lt(end), () => {
      const row = new Row(varyings, y);
      const x = start.keep();
      const columns = I32x4.splat(start)
        .add(I32x4.of(0, 1, 2, 3))
        .keep();
      const ends = I32x4.splat(end).keep();
      Loop((repeat) => {
        const live = columns.lt(ends).keep();
        if (key.isStippled)
          live.set(live.and(setup.line ? lineStipple(site, setup.line, x, y) : polygonStipple(site, x, y)));
        const stamped = readStamp?.(x, y);
        if (stamped) live.set(live.and(stamped.coverage.gt(0)));
        const distance = columns.toF32x4().sub(setup.origin.x);
        fragments.process(new Pixels(row, distance, stamped), x, y, live);
        columns.set(columns.add(4));
        x.set(x.add(4));
        repeat(x.lt(end));
      });
    });
  };
  Hoisted(() => For(site.bottom, site.top, 1, drawRow));
}

/** `run(block, tile, x, y)` draws one block of a tile's bin. The tile's corner is at (x, y). */
export function generatePixelRoutine(module: ModuleBuilder, key: PixelKey): void {
  const materialize = defineMaterialize(module);
  module.define('run', (block, tile, tileX, tileY) => {
    const draw = I32.load(block, BLOCK.draw).keep();
    const fragments = new Fragments(key, draw, tile, materialize);
    For(block.add(BLOCK.size), I32.load(block, BLOCK.end), ENTRY.size, (entry) => {
      const [left, bottom, right, top] = [ENTRY.left, ENTRY.bottom, ENTRY.right, ENTRY.top].map((side) =>
        I32.loadByte(entry, side).keep(),
      );
      const vertices = entryVertices(entry, VERTEX_COUNTS[key.primitive]);
      drawEntry(key, { draw, entry, vertices, tileX, tileY, left, right, bottom, top }, fragments);
    });
  });
}
