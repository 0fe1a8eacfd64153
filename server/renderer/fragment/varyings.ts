// Interpolation of attributes (sections 3.4.1 and 3.5.1). Each stage below runs in a loop inside the one before it.
import { If } from '../../wasm/control.ts';
import { unitScale } from '../../wasm/math.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { DRAW, ENTRY, VERTEX } from '../binning/records.ts';
import { Color } from './color.ts';
import type { PixelKey } from './key.ts';
import type { Stamped } from './pixel-rectangle.ts';
import type { Setup, Site } from './setup.ts';

/** Four attributes, one to a lane: their values at the first vertex and their changes for each pixel across and up. */
export interface Gradient {
  readonly value: F32x4;
  readonly dx: F32x4;
  readonly dy: F32x4;
}

/** The lanes of the first gradient. All attributes but z are divided by w, and so are linear on the screen. */
const [FOG, Z, INVERSE_W] = [0, 2, 3];

function gradientOf(values: F32x4[], { weights }: Setup): Gradient {
  const value = values[0].keep();
  const changes = values.slice(1).map((other) => other.sub(value).keep());
  const along = (axis: 'x' | 'y'): F32x4 =>
    changes.length === 0
      ? F32x4.of(0)
      : changes
          .map((change, i) => change.mul(weights[i][axis]))
          .reduce((sum, term) => sum.add(term))
          .keep();
  return { value, dx: along('x'), dy: along('y') };
}

/** Only the ratios of homogeneous values count. Scaling them to about 1 keeps their products and squares in range. */
function nearOne(values: F32x4[], measures = values): F32x4[] {
  const factor = unitScale(measures).keep();
  return values.map((value) => value.mul(factor).keep());
}

function withUnitQ(texCoords: F32x4[]): F32x4[] {
  const kept = texCoords.map((texCoord) => texCoord.keep());
  return nearOne(
    kept,
    kept.map((texCoord) => texCoord.spread(3)),
  );
}

/** A primitive's attributes. */
export class Varyings {
  readonly position: Gradient;
  readonly color: Gradient | undefined;
  readonly texCoord: Gradient | undefined;
  /** Whether the vertices' colours differ. If not, `constant` has the colour, as floats and as channels. */
  readonly isSmooth: I32 | undefined;
  readonly constant: { readonly floats: F32x4; readonly color: Color };
  readonly highestDepth: F32x4;

  constructor(
    readonly key: PixelKey,
    { draw, entry, vertices }: Site,
    readonly setup: Setup,
  ) {
    const inverseW = nearOne(vertices.map((vertex) => F32x4.loadSplat(vertex, VERTEX.inverseW).keep()));
    const overW = (offset: I32 | number): F32x4[] =>
      vertices.map((vertex, i) => F32x4.load(vertex.add(offset)).mul(inverseW[i]));
    const positions = vertices.map((vertex, i) => {
      const fog = key.fogMode ? F32x4.loadSplat(vertex, VERTEX.fogDistance).mul(inverseW[i]) : F32x4.of(0);
      // The lanes of x and y are integers, which as floats would be denormal and slow.
      return fog.shuffle(F32x4.load(vertex), 0, 1, 6, 7).shuffle(inverseW[i], 0, 1, 2, 7);
    });
    const position = gradientOf(positions, setup);
    this.position = key.depth ? withOffset(position, key, draw, entry) : position;
    this.highestDepth = F32x4.loadSplat(draw, DRAW.highestDepth).keep();
    this.texCoord = key.texture && gradientOf(withUnitQ(overW(VERTEX.texCoord)), setup);

    const source = I32.load(entry, ENTRY.color).keep();
    const floats = F32x4.load(key.isFlat ? source : vertices[0].add(source)).keep();
    this.constant = { floats, color: Color.fromVector(floats).keep() };
    if (!key.isShaded || key.isFlat || vertices.length === 1) return;
    const differences = vertices.slice(1).map((vertex) => F32x4.load(vertex.add(source)).ne(floats));
    this.isSmooth = differences
      .reduce((any, lanes) => any.or(lanes))
      .any()
      .keep();
    this.color = gradientOf(overW(source), setup);
  }
}

/** Section 3.5.5. */
function withOffset({ value, dx, dy }: Gradient, key: PixelKey, draw: I32, entry: I32): Gradient {
  if (key.primitive === 'triangle' && !key.hasOffset) return { value, dx, dy };
  const offset = key.hasOffset
    ? dx.abs().max(dy.abs()).mul(F32x4.loadSplat(draw, DRAW.offsetFactor)).add(F32x4.loadSplat(draw, DRAW.offsetUnits))
    : F32x4.loadSplat(entry, ENTRY.depthOffset);
  return { value: value.add(offset.and(I32x4.of(0, 0, -1, 0))).keep(), dx, dy };
}

/** A pixel centre may lie beyond a line's end, and takes that end's attributes. */
function withinLine(distance: F32x4, length: F32x4 | undefined): F32x4 {
  return length ? distance.clamp(length.min(0), length.max(0)) : distance;
}

/** The attributes along one row. The compiler drops what no stage uses, and moves the rest out of the pixel loop. */
export class Row {
  /** From the first vertex, in pixels. */
  readonly y: F32x4;

  constructor(
    readonly varyings: Varyings,
    y: I32,
  ) {
    const { origin, line } = varyings.setup;
    this.y = withinLine(I32x4.splat(y).toF32x4().sub(origin.y), line?.y).keep();
  }

  /** All four attributes at the first vertex's x. */
  start({ value, dy }: Gradient): F32x4 {
    return value.add(dy.mul(this.y)).keep();
  }
}

/** The attributes of four neighbouring pixels of a row. */
export class Pixels {
  /** From the first vertex, in pixels. */
  readonly x: F32x4;
  readonly #varyings: Varyings;

  constructor(
    readonly row: Row,
    distance: F32x4,
    readonly stamped: Stamped | undefined,
  ) {
    this.#varyings = row.varyings;
    this.x = withinLine(distance, this.#varyings.setup.line?.x).keep();
  }

  /** One attribute, not yet corrected for perspective. */
  linear(gradient: Gradient, lane: number): F32x4 {
    return this.row.start(gradient).spread(lane).add(gradient.dx.spread(lane).mul(this.x));
  }

  get depth(): F32x4 {
    if (this.stamped && this.#varyings.key.stamp === 'depths') return this.stamped.values.asF32x4.keep();
    const { position, highestDepth } = this.#varyings;
    return this.linear(position, Z).clamp(0, highestDepth).nearest().keep();
  }

  get fogDistance(): F32x4 {
    const { position } = this.#varyings;
    return this.linear(position, FOG).div(this.linear(position, INVERSE_W)).abs();
  }

  get color(): Color {
    if (this.stamped && this.#varyings.key.stamp === 'colors')
      return Color.fromBytes(this.stamped.values)
        .map((bytes) => bytes.shl(7))
        .keep();
    const color = this.#varyings.constant.color.keep();
    this.#ifSmooth((channel) => color.set(Color.fromFloats([0, 1, 2, 3].map(channel))));
    return color;
  }

  get index(): F32x4 {
    if (this.stamped && this.#varyings.key.stamp === 'colors') return this.stamped.values.asF32x4.keep();
    const index = this.#varyings.constant.floats.spread(0).keep();
    this.#ifSmooth((channel) => index.set(channel(0)));
    return index;
  }

  #ifSmooth(use: (channel: (lane: number) => F32x4) => void): void {
    const { isSmooth, color, position } = this.#varyings;
    if (!isSmooth || !color) return;
    If(isSmooth, () => {
      const w = F32x4.of(1).div(this.linear(position, INVERSE_W)).keep();
      use((lane) => this.linear(color, lane).mul(w));
    });
  }
}
