// The whole boundary between the APIs and the renderer. Code outside this folder imports this file and no other.
// Coordinates are pixels of the target image, from its lower left corner.
import type { Executable } from '../../glsl/executable.ts';
import type { Box, Point, Region } from '../base/box.ts';
import type { Budget } from '../base/budget.ts';
import type { Task } from '../base/task.ts';
import type { DrawState, Filter, Geometry, PixelRectangle, ShaderTexture, ShaderUniforms } from './draw-state.ts';
import type { FixedFragmentState, FixedUniforms, FixedVertexState } from './fixed-function/state.ts';
import type { Format } from './images/formats.ts';
import type { SavedSurface } from './images/saved-surface.ts';
import type { FragmentStage, VertexStage } from './stages.ts';

export { SUBPIXEL_BITS } from './binning/records.ts';
export * from './draw-state.ts';
export * from './fixed-function/state.ts';
export { FORMATS, type Format, type FormatInfo } from './images/formats.ts';
export { TILE_SHIFT, tilePieces, tilesAcross } from './images/tiles.ts';
export { ShaderTimeout, ShaderTooComplex } from './shader/errors.ts';
export type { FragmentStage, SavedSurface, VertexStage };

/**
 * One session's renderer. Drawing is queued, and every other operation waits for the queued work that concerns its
 * images. Whatever needs memory may throw OutOfMemory.
 */
export interface Device {
  readonly budget: Budget;

  createBuffer(bytes: number): VertexBuffer;
  /**
   * Makes an image of zeros. Unless it is eager, it takes memory for its pixels only when some tile stops being all one
   * value.
   */
  createImage(shape: ImageShape): Image;
  /** Frees an image as soon as no queued work uses it. */
  destroy(image: Image): void;

  fixedVertexStage(state: FixedVertexState): VertexStage<FixedUniforms>;
  fixedFragmentStage(state: FixedFragmentState): FragmentStage;

  /** Throws ShaderTooComplex. */
  createProgram(executable: Executable): Program;
  /** `textures` has one for each of the executable's `samplers`. Keep a stage while its textures stay the same. */
  vertexShader(program: Program, textures: readonly ShaderTexture[]): VertexStage<ShaderUniforms>;
  fragmentShader(program: Program, textures: readonly ShaderTexture[]): FragmentStage;
  createQuery(): OcclusionQuery;

  /**
   * Queues a draw. The buffers may be changed as soon as the task has ended. After any draw with a shader, any later
   * task may throw ShaderTimeout, and the caller must then call `abandon`.
   */
  draw<Uniforms>(state: DrawState<Uniforms>, geometry: Geometry<Uniforms>): Task<unknown>;
  drawPixels<Uniforms>(state: DrawState<Uniforms>, rectangle: PixelRectangle): Task;
  clear(target: Surface, region: Region, value: ClearValue): Task;
  /** Copies a region to the same place in a surface of the same format. Their sizes may differ. */
  copy(source: Surface, target: Surface, region: Region): Task;
  /**
   * Scales one box into another, within a region (OpenGL ES 3.0, section 4.3.3). A box whose sides are swapped flips
   * the image. Formats of the same kind are converted, and samples are resolved. Pixels that would come from outside
   * the source are left alone.
   */
  blit(source: Surface, target: Surface, from: Box, to: Box, region: Region, filter: Filter): Task;
  /** Makes the next mipmap level of every layer. If the target has fewer layers, they are halved too. */
  downsample(source: Image, target: Image): Task;
  /** Computes sums = sums * keep + colour * gain + bias, where the sums saturate at -1 and 1. */
  accumulate(sums: Surface, color: Surface, region: Region, factors: AccumFactors): Task;
  /** Computes colour = sums * gain. */
  resolveSums(sums: Surface, color: Surface, region: Region, gain: number, write: ColorWrite): Task;

  /**
   * Waits for the queued work on an image. Until the next draw or clear, the rows of its surfaces may then be read, and
   * in the mode `write` also written.
   */
  access(image: Image, mode: 'read' | 'write'): Task;
  /**
   * Reads part of a row of RGBA bytes without their alpha, and returns whether all of those pixels are opaque. Call
   * `access` first.
   */
  readRgb(surface: Surface, left: number, right: number, y: number, bytes: Uint8Array, at: number): boolean;
  trackChanges(surface: Surface): ChangeTracker;

  /** Whether any work is queued. */
  readonly isBusy: boolean;
  finish(): Task;
  /** Forgets the queued work. Call it after abandoning one of the tasks above. */
  abandon(): void;
}

/** Memory from which a draw fetches vertex attributes. Its contents are undefined until they are written. */
export interface VertexBuffer {
  readonly bytes: Uint8Array;
  /** This is quicker than `bytes.set`. The data must fit. */
  write(offset: number, data: Uint8Array): void;
  free(): void;
}

/** A compiled program. It holds none of the session's memory. */
export interface Program {
  readonly executable: Executable;
}

/**
 * Notes whether any fragment has passed the depth and stencil tests. Call `Device.finish` before reading or resetting
 * it.
 */
export interface OcclusionQuery {
  readonly hasPassed: boolean;
  reset(): void;
  free(): void;
}

export interface ImageShape {
  readonly format: Format;
  readonly width: number;
  readonly height: number;
  /** The default is 1. */
  readonly layers?: number;
  /** The default is 1. A multisampled image is read by a `blit`. */
  readonly samples?: 1 | 4;
  /** Any image can be drawn into. One that is never sampled has a layout that is quicker to draw into. */
  readonly isSampled: boolean;
  /** Takes the memory for its pixels at once, so that no later use can fail for want of it. */
  readonly isEager?: boolean;
}

export interface Image extends ImageShape {
  /** One for each layer. */
  readonly surfaces: readonly Surface[];
}

/** One layer of an image. Call `Device.access` before reading or writing its rows. */
export interface Surface {
  readonly image: Image;
  readonly format: Format;
  readonly width: number;
  readonly height: number;
  /**
   * Reads pixels as they are stored: a word for each, or several if they are larger. An `rgba8` word is its four bytes.
   */
  readRow(x: number, y: number, count: number, words: Int32Array, at?: number): void;
  /** The reverse of `readRow`. Only the bits of the mask change. */
  writeRow(x: number, y: number, count: number, words: Int32Array, mask?: number): void;
  /** Writes a rectangle of pixels as they are stored, from rows with nothing between them. */
  writeBytes(x: number, y: number, width: number, height: number, pixels: Uint8Array): void;
  save(): Task<SavedSurface>;
  restore(saved: SavedSurface): Task;
}

export interface ColorWrite {
  /**
   * For a colour format, this has a bit for each channel, starting with red. For indices and stencil, it masks the
   * value's own bits.
   */
  readonly writeMask: number;
  /**
   * The origin of the 4 by 4 pattern that dithers channels of fewer than eight bits. If it is absent, they are rounded
   * instead.
   */
  readonly ditherOrigin?: Point;
}

export interface ClearValue extends ColorWrite {
  /** Four channels, which are linear even for sRGB, or one depth, or one index. */
  readonly values: readonly number[];
}

export interface AccumFactors {
  readonly keep: number;
  readonly gain: number;
  readonly bias: number;
}

/** Finds what has changed in a colour surface, tile by tile. The surface needs `Device.access` first. */
export interface ChangeTracker {
  readonly tileCount: number;
  boxOf(tile: number): Box;
  /** Whether a tile has been written since its last `update`. */
  isDamaged(tile: number): boolean;
  /** The bounds of the pixels that differ from what the tile's last `update` saw. */
  update(tile: number): Box | undefined;
  /** Whether the tile's last `update` saw only one colour. */
  isUniform(tile: number): boolean;
  free(): void;
}
