import { type BufferName, COLOR_BUFFERS, type FramebufferConfig } from '../../protocol/wire/options.ts';
import type { Box, Region } from '../base/box.ts';
import { box, intersect } from '../base/box.ts';
import type { Task } from '../base/task.ts';
import type { Device, Format, Surface } from '../renderer/device.ts';

export const PALETTE_SIZE = 256;
const EVERY_BIT = -1;

function formatsOf(config: FramebufferConfig): [BufferName, Format][] {
  const { color, doubleBuffer, stereo, auxBuffers, depthBits, stencilBits, accumBits } = config;
  const aux = COLOR_BUFFERS.filter((name) => name.startsWith('aux')).slice(0, auxBuffers);
  const wanted: Partial<Record<BufferName, Format | false>> = {
    front: color,
    back: doubleBuffer && color,
    'front-right': stereo && color,
    'back-right': stereo && doubleBuffer && color,
    depth: depthBits !== 0 && `depth${depthBits}`,
    stencil: stencilBits > 0 && 'stencil8',
    accum: accumBits > 0 && 'sums16',
    ...Object.fromEntries(aux.map((name) => [name, color])),
  };
  return Object.entries(wanted).filter(([, format]) => format) as [BufferName, Format][];
}

/** The buffers of one session, which its clients share and its viewers see. */
export class Framebuffer {
  /** The RGB bytes of each colour index. It starts as a ramp from black to white. */
  readonly palette = Uint8Array.from({ length: PALETTE_SIZE * 3 }, (_, i) => Math.floor(i / 3));
  buffers = new Map<BufferName, Surface>();
  /** Whether the front buffer's colours are multiplied by their alpha, as WebGL leaves them and OpenGL 1.1 does not. */
  isPremultiplied = false;
  /** How many frames its clients have finished. Those that a viewer never sees count as dropped. */
  frames = 0;

  /** It has no buffers until its first `resize`. */
  constructor(
    public config: FramebufferConfig,
    readonly device: Device,
  ) {}

  get bounds(): Box {
    return box(0, 0, this.config.width, this.config.height);
  }

  get front(): Surface {
    return this.buffers.get('front') as Surface;
  }

  /** Gives pixels the values of a new framebuffer, in every buffer. */
  *reset(region: Region): Task {
    for (const [name, surface] of this.buffers) yield* this.#reset(name, surface, region);
  }

  /**
   * Resizes the buffers, and keeps the pixels that lie within both sizes. Nothing changes if it throws OutOfMemory or
   * is abandoned.
   */
  *resize(width: number, height: number): Task {
    const { device } = this;
    const config = { ...this.config, width, height };
    // A framebuffer that could never hold a picture is refused now, and not at its first draw.
    if (width * height * 4 > device.budget.limit) throw device.budget.refusal(width * height * 4);
    const whole = box(0, 0, width, height);
    let unused = new Map<BufferName, Surface>();
    try {
      for (const [name, format] of formatsOf(config)) {
        const [surface] = device.createImage({ format, width, height, isSampled: false }).surfaces;
        unused.set(name, surface);
        yield* this.#reset(name, surface, [whole]);
        const old = this.buffers.get(name);
        if (old) yield* device.copy(old, surface, [intersect(this.bounds, whole)]);
      }
      [this.config, this.buffers, unused] = [config, unused, this.buffers];
    } finally {
      for (const { image } of unused.values()) device.destroy(image);
    }
  }

  #reset(name: BufferName, surface: Surface, region: Region): Task {
    return this.device.clear(surface, region, { values: name === 'depth' ? [1] : [0, 0, 0, 0], writeMask: EVERY_BIT });
  }
}
