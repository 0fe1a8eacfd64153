// The apron of a cube's face holds the edges of the four faces around it, which makes filtering seamless (OpenGL ES
// 3.0, section 3.8.9.1).
import { FORMATS } from '../images/formats.ts';
import type { HeapImage } from '../images/image.ts';

/** For each face, the directions of its centre and of growing s and t (table 3.21). 1, 2 and 3 stand for x, y and z. */
const FACES = [
  { centre: 1, axes: [-3, -2] },
  { centre: -1, axes: [3, -2] },
  { centre: 2, axes: [1, 3] },
  { centre: -2, axes: [1, -3] },
  { centre: 3, axes: [1, -2] },
  { centre: -3, axes: [-1, -2] },
];

/** A row or a column of texels, by the address of the first and the bytes from each to the next. */
export interface Line {
  readonly start: number;
  readonly step: number;
}

export function copyLine({ heap: { ints }, format }: HeapImage, from: Line, to: Line, count: number): void {
  const words = FORMATS[format].pixelBytes >> 2;
  const [sourceStep, targetStep] = [from.step >> 2, to.step >> 2];
  for (let source = from.start >> 2, target = to.start >> 2, i = 0; i < count; i++) {
    for (let word = 0; word < words; word++) ints[target + word] = ints[source + word];
    source += sourceStep;
    target += targetStep;
  }
}

/**
 * Returns the line of texels on the edge of a face that lies towards `side`, running in the direction `along`. If
 * `beyond` is 1, it returns the apron's line there instead.
 */
function edgeOf(image: HeapImage, face: number, side: number, along: number, beyond: 0 | 1): Line {
  const { axes } = FACES[face];
  const { pixelBytes } = FORMATS[image.format];
  const stride = (direction: number): number =>
    Math.abs(direction) === Math.abs(axes[0]) ? pixelBytes : image.layout.pitch;
  const [last, isFar, isForward] = [image.width - 1, axes.includes(side), axes.includes(along)];
  const edge = image.surfaces[face].pixelAddress(0, 0) + (isFar ? last + beyond : -beyond) * stride(side);
  return isForward
    ? { start: edge, step: stride(along) }
    : { start: edge + last * stride(along), step: -stride(along) };
}

/** Only three faces meet at a corner, so the fourth texel there is the mean of theirs. */
function fillCorner({ heap, format }: HeapImage, corner: number, inwardX: number, inwardY: number): void {
  const { storage, pixelBytes } = FORMATS[format];
  // Integers are never filtered.
  if (storage === 'ints') return;
  const [values, unit, rounding] = storage === 'bytes' ? [heap.bytes, 1, 0.5] : [heap.floats, 4, 0];
  for (let at = corner; at < corner + pixelBytes; at += unit) {
    const sum = values[(at + inwardX) / unit] + values[(at + inwardY) / unit] + values[(at + inwardX + inwardY) / unit];
    values[at / unit] = sum / 3 + rounding;
  }
}

/** Every tile must have its pixels. */
export function fillCubeApron(image: HeapImage): void {
  const { width, layout, format } = image;
  const { pixelBytes } = FORMATS[format];
  for (const [face, { centre, axes }] of FACES.entries()) {
    for (const [i, axis] of axes.entries()) {
      for (const side of [axis, -axis]) {
        const neighbour = FACES.findIndex((each) => each.centre === side);
        const along = axes[1 - i];
        copyLine(image, edgeOf(image, neighbour, centre, along, 0), edgeOf(image, face, side, along, 1), width);
      }
    }
    const origin = image.surfaces[face].pixelAddress(0, 0);
    for (const y of [-1, width]) {
      for (const x of [-1, width]) {
        const corner = origin + y * layout.pitch + x * pixelBytes;
        fillCorner(image, corner, -Math.sign(x) * pixelBytes, -Math.sign(y) * layout.pitch);
      }
    }
  }
}
