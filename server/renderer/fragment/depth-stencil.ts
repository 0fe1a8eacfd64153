// The tests that discard fragments: stipples (sections 3.4.2 and 3.5.2), alpha, stencil and depth (4.1.3 to 4.1.5).
import { GL } from '../../../protocol/gl1/constants.ts';
import { powerOfTwo } from '../../wasm/math.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { DRAW, ENTRY } from '../binning/records.ts';
import type { Color } from './color.ts';
import type { PixelKey } from './key.ts';
import type { LineSetup, Site } from './setup.ts';

/** In the order of GL's constants from LESS on. */
const COMPARISONS = ['lt', 'eq', 'le', 'gt', 'ne', 'ge'] as const;

function compare<T extends I32x4 | F32x4>(func: number, incoming: T, stored: T): I32x4 {
  if (func === GL.NEVER || func === GL.ALWAYS) return I32x4.of(func === GL.NEVER ? 0 : -1);
  return incoming[COMPARISONS[func - GL.LESS]](stored as never);
}

export function polygonStipple({ draw }: Site, x: I32, y: I32): I32x4 {
  const bits = I32.load(draw.add(y.and(31).shl(2)), DRAW.polygonStipple).rotateRight(x);
  return I32x4.splat(bits)
    .and(I32x4.of(1, 2, 4, 8))
    .gt(0);
}

export function lineStipple({ draw, entry, tileX, tileY }: Site, line: LineSetup, x: I32, y: I32): I32x4 {
  const major = I32x4.splat(x.add(tileX))
    .add(I32x4.of(0, 1, 2, 3))
    .when(line.isXMajor, I32x4.splat(y.add(tileY)))
    .keep();
  const isForward = line.x.when(line.isXMajor, line.y).gt(0);
  const counter = major.where(isForward, I32x4.of(0).sub(major)).add(I32x4.loadSplat(entry, ENTRY.stipple));
  const bit = counter.toF32x4().add(0.5).div(F32x4.loadSplat(draw, DRAW.lineRepeat)).floor().round().and(15);
  return powerOfTwo(bit).round().and(I32x4.loadSplat(draw, DRAW.linePattern)).gt(0);
}

export const alphaTest = (func: number, color: Color, draw: I32): I32x4 =>
  compare(func, color.toLevels().greenAlpha.asI32x4.shrUnsigned(16), I32x4.loadSplat(draw, DRAW.alphaRef));

/** The stencil and depth buffers of one tile. */
export class DepthStencil {
  readonly #ref: I32x4;
  readonly #valueMask: I32x4;
  readonly #writeMask: I32x4;
  readonly #highest: I32x4;

  constructor(
    private readonly key: PixelKey,
    draw: I32,
    private readonly depths: I32 | undefined,
    private readonly stencils: I32 | undefined,
  ) {
    const fields = [DRAW.stencilRef, DRAW.stencilValueMask, DRAW.stencilWriteMask, DRAW.highestStencil];
    [this.#ref, this.#valueMask, this.#writeMask, this.#highest] = fields.map((field) =>
      I32x4.loadSplat(draw, field).keep(),
    );
  }

  /** Tests and updates four pixels, and clears the lanes of `live` that fail. */
  apply(pixel: I32, depth: () => F32x4, live: I32x4): void {
    const { stencil } = this.key;
    if (!stencil || !this.stencils) return this.#testDepth(pixel, depth, live);
    const address = this.stencils.add(pixel).keep();
    const stored = I32x4.loadOne(address).asI16x8.widenBytes().widen().keep();
    const reached = live.keep();
    live.set(live.and(compare(stencil.func, this.#ref.and(this.#valueMask), stored.and(this.#valueMask))));
    const passedStencil = live.keep();
    this.#testDepth(pixel, depth, live);
    if (stencil.ops.every((op) => op === GL.KEEP)) return;
    const [fail, depthFail, pass] = stencil.ops.map((op) => this.#operate(op, stored));
    const updated = pass
      .where(live, depthFail.where(passedStencil, fail))
      .where(reached.and(this.#writeMask), stored)
      .keep();
    const shorts = updated.narrow(updated).keep();
    shorts.narrow(shorts).storeLane(0, address);
  }

  #testDepth(pixel: I32, depth: () => F32x4, live: I32x4): void {
    if (!this.key.depth || !this.depths) return;
    const address = this.depths.add(pixel.shl(2)).keep();
    const [incoming, stored] = [depth(), F32x4.load(address).keep()];
    live.set(live.and(compare(this.key.depth.func, incoming, stored)));
    if (this.key.depth.isWritten) incoming.where(live, stored).store(address);
  }

  #operate(op: number, stored: I32x4): I32x4 {
    if (op === GL.ZERO) return I32x4.of(0);
    if (op === GL.REPLACE) return this.#ref;
    if (op === GL.INCR) return stored.add(1).min(this.#highest);
    if (op === GL.DECR) return stored.sub(1).max(0);
    return op === GL.INVERT ? stored.xor(this.#highest) : stored;
  }
}
