export interface Point {
  x: number;
  y: number;
}

const AXES = [
  ['width', 'left', 'right'],
  ['height', 'top', 'bottom'],
] as const;

/**
 * Returns the position in the picture of a mouse event on its canvas. The event's offset counts from the padding edge,
 * and the browser has already undone scrolling and transforms. What remains is zoom, padding, and where `object-fit`
 * and `object-position` put the picture.
 */
export function pointOf(canvas: HTMLCanvasElement, event: MouseEvent): Point {
  const style = getComputedStyle(canvas);
  const pixels = (name: string): number => parseFloat(style[name as 'width']);
  const edge = (side: string): number =>
    style.boxSizing === 'border-box' ? pixels(`padding-${side}`) + pixels(`border-${side}-width`) : 0;
  const stretches = AXES.map(([size, start, end]) => (pixels(size) - edge(start) - edge(end)) / canvas[size]);
  const contain = Math.min(...stretches);
  const fit = { contain, cover: Math.max(...stretches), none: 1, 'scale-down': Math.min(contain, 1) }[style.objectFit];
  const [x, y] = AXES.map(([size, start], axis) => {
    const scale = fit ?? stretches[axis];
    const freeRoom = (stretches[axis] - scale) * canvas[size] || 0;
    // DOMMatrix can evaluate any position, even a calc(), once its two parts have a comma between them and its
    // percentages are lengths.
    const position = style.objectPosition
      .replace(/([%x)]) (?![-+*/] )/, '$1,')
      .replace(/([\d.e+-]+)%/g, (_, percent) => `${(percent * freeRoom) / 100}px`);
    const corner = pixels(`padding-${start}`) + new DOMMatrix(`translate(${position})`)[axis ? 'f' : 'e'];
    // A canvas that is hidden or has no area has no pixel under the pointer.
    return scale > 0 ? ((axis ? event.offsetY : event.offsetX) / (canvas.currentCSSZoom ?? 1) - corner) / scale : -1;
  });
  return { x, y };
}
