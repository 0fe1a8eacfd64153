// The routine that writes a fragment shader's colours into the colour attachments.
import { For, If } from '../../../wasm/control.ts';
import { Hoisted } from '../../../wasm/hoisting.ts';
import type { ModuleBuilder } from '../../../wasm/module.ts';
import { I32 } from '../../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../../wasm/vectors.ts';
import type { OutputState } from '../../draw-state.ts';
import { FORMATS, type Format } from '../../images/formats.ts';
import { areSame, type Channels, type Pixels, pack } from '../../images/pixel-vectors.ts';
import type { OpenTile } from '../../images/tile-access.ts';
import { defineMaterialize, openTile } from '../../images/tile-access.ts';
import { QUAD, QUAD_COLOR_BYTES } from '../../quads/records.ts';
import { DRAW } from '../draw-record.ts';
import { type Blender, type BlendFunctions, blenderFor, loadBlendConstant, usesConstant } from './blending.ts';
import { QuadPixels } from './quad-pixels.ts';

interface AttachmentKey {
  /** The attachment's index among the DRAW record's `colors`. */
  readonly index: number;
  readonly slot: number;
  readonly format: Format;
  readonly samples: number;
  /** This has bits only for the channels that the format has. */
  readonly writeMask: number;
  readonly blend: BlendFunctions | undefined;
}

export interface ColorOutputKey {
  /** Only the attachments that the draw may change are listed. */
  readonly attachments: readonly AttachmentKey[];
  readonly slotCount: number;
}

const allChannels = (format: Format): number => 2 ** FORMATS[format].channels - 1;

function blendOf({ shader }: OutputState, format: Format): BlendFunctions | undefined {
  if (!shader?.blend || FORMATS[format].storage === 'ints') return undefined;
  const { color, alpha } = shader.blend;
  const replaces = [color, alpha].every(
    ({ equation, source, destination }) => equation === 'add' && source === 'one' && destination === 'zero',
  );
  return replaces ? undefined : { color, alpha };
}

/**
 * `slots` says which of a quad's `slotCount` colours each attachment gets. An attachment with a negative slot is left
 * alone.
 */
export function colorOutputKey(output: OutputState, slots: readonly number[], slotCount: number): ColorOutputKey {
  const attachments = output.colors.map(({ format, image }, index) => ({
    index,
    slot: slots[index],
    format,
    samples: image.samples ?? 1,
    writeMask: output.writeMask & allChannels(format),
    blend: blendOf(output, format),
  }));
  return { attachments: attachments.filter(({ slot, writeMask }) => slot >= 0 && writeMask !== 0), slotCount };
}

/** Writes the samples of one quad. */
class QuadWriter {
  readonly #address: I32;
  readonly #coverage: I32x4;

  constructor(
    private readonly key: AttachmentKey,
    private readonly target: OpenTile,
    quad: I32,
  ) {
    const across = I32.load(quad, QUAD.x).mul(FORMATS[key.format].pixelBytes);
    this.#address = target.pixels.add(I32.load(quad, QUAD.y).mul(target.pitch)).add(across).keep();
    this.#coverage = I32x4.load(quad, QUAD.coverage).keep();
  }

  /** Gives every covered sample the same pixels. */
  replace(pixels: Pixels): void {
    const { samples, writeMask, format } = this.key;
    const merge = (): void => {
      for (const [sample, place] of this.#places().entries())
        place.merge(pixels, place.load(), this.#covered(I32.of(sample)), writeMask);
    };
    const store = (): void => {
      for (const place of this.#places()) place.store(pixels);
    };
    if (writeMask !== allChannels(format)) merge();
    else
      If(
        this.#coverage
          .eq(2 ** samples - 1)
          .bitmask()
          .eq(15),
        store,
        merge,
      );
  }

  blend(blender: Blender): void {
    const { samples, writeMask } = this.key;
    const blendSample = (sample: I32): void => {
      const place = this.#place(sample);
      const old = place.load();
      place.merge(blender(old), old, this.#covered(sample), writeMask);
    };
    if (samples === 1) {
      blendSample(I32.of(0));
      return;
    }
    // Samples differ only where an edge has crossed the quad.
    const old = this.#places().map((place) => place.load());
    If(
      areSame(old),
      () => this.replace(blender(old[0])),
      () => For(0, samples, 1, blendSample),
    );
  }

  #place(sample: I32): QuadPixels {
    const { pitch, sampleBytes } = this.target;
    return new QuadPixels(this.key.format, this.#address.add(sampleBytes.mul(sample)), pitch);
  }

  #places(): QuadPixels[] {
    return Array.from({ length: this.key.samples }, (_, sample) => this.#place(I32.of(sample)));
  }

  #covered(sample: I32): I32x4 {
    return this.#coverage.shl(I32.of(31).sub(sample)).shr(31);
  }
}

const loadColors = (address: I32): Channels => [0, 1, 2, 3].map((channel) => F32x4.load(address, 16 * channel));

/**
 * `run(draw, quads, count, colors, tileX, tileY)` writes `count` QUAD records in order. `colors` has `slotCount`
 * colours for each of them. The attachments must have their pixels.
 */
export function generateColorOutput(module: ModuleBuilder, { attachments, slotCount }: ColorOutputKey): void {
  const materialize = defineMaterialize(module);
  module.define('run', (draw, quads, count, colors, x, y) => {
    for (const key of attachments) {
      const { index, slot, format, samples, blend } = key;
      const target = openTile(materialize, I32.load(draw, DRAW.colors + 4 * index).keep(), { x, y }, samples);
      const constant = blend && usesConstant(blend) ? loadBlendConstant(format, draw.add(DRAW.blendConstant)) : [];
      const color = colors.add(slot * QUAD_COLOR_BYTES).keep();
      Hoisted(() =>
        For(quads, quads.add(count.mul(QUAD.size)), QUAD.size, (quad) => {
          const writer = new QuadWriter(key, target, quad);
          if (blend) writer.blend(blenderFor(format, blend, loadColors(color), constant));
          else writer.replace(pack(format, loadColors(color)));
          color.set(color.add(slotCount * QUAD_COLOR_BYTES));
        }),
      );
    }
  });
}
