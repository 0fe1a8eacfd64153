// WebGL leaves premultiplied colours in the front buffer, but image files need colours that are not premultiplied.

const OPAQUE = 255;

/** For each alpha, what undoes the multiplication, in 16.16 fixed point. */
const RECIPROCALS = Uint32Array.from({ length: 256 }, (_, alpha) => alpha && Math.round((OPAQUE << 16) / alpha));

/**
 * Divides RGBA pixels by their alpha in place. A colour that is brighter than its alpha adds light to the page, which
 * an image cannot express, so its alpha is raised to match. The result is exact over a black page.
 */
export function unpremultiply(pixels: Uint8Array): void {
  for (let at = 0; at < pixels.length; at += 4) {
    if (pixels[at + 3] === OPAQUE) continue;
    const alpha = Math.max(pixels[at], pixels[at + 1], pixels[at + 2], pixels[at + 3]);
    const reciprocal = RECIPROCALS[alpha];
    for (let channel = at; channel < at + 3; channel++) pixels[channel] = (pixels[channel] * reciprocal + 0x8000) >> 16;
    pixels[at + 3] = alpha;
  }
}
