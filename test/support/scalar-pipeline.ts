// A plain model of rasterisation and the fragment operations: one pixel at a time, in doubles, straight from the
// specification. The generated routines are held to it.
import { GL } from '../../protocol/gl/constants.ts';

const clamp = (value, low = 0, high = 1) => Math.min(high, Math.max(low, value));
const mix = (a, b, t) => a.map((value, i) => value + (b[i] - value) * (t[i] ?? t));
const cross = (a, b, x, y) => (b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x);

/** Whether a triangle has a pixel centre. One on an edge belongs to the triangle to its right, or above it. */
export function triangleCovers(vertices, px, py) {
  const area = cross(vertices[0], vertices[1], vertices[2].x, vertices[2].y);
  return (
    area !== 0 &&
    vertices.every((from, i) => cross(from, vertices[(i + 1) % 3], px + 0.5 + 2 ** -18, py + 0.5 + 2 ** -36) * area > 0)
  );
}

/** The diamond-exit rule, with the end points moved as section 3.4.1 says. */
export function lineCovers([a, b], px, py) {
  const [x, y] = [a.x - px - 0.5 - 2 ** -18, a.y - py - 0.5 - 2 ** -36];
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const isInDiamond = (t) => Math.abs(x + t * dx) + Math.abs(y + t * dy) < 0.5;
  return [0, clamp(-x / dx || 0), clamp(-y / dy || 0)].some(isInDiamond) && !isInDiamond(1);
}

function weightsAt(vertices, x, y) {
  const [a, b, c] = vertices;
  if (c) return [cross(b, c, x, y), cross(c, a, x, y), cross(a, b, x, y)].map((part) => part / cross(a, b, c.x, c.y));
  if (!b) return [1];
  const t = Math.abs(b.x - a.x) >= Math.abs(b.y - a.y) ? (x - a.x) / (b.x - a.x) : (y - a.y) / (b.y - a.y);
  return [1 - t, t];
}

function interpolate(vertices, weights, field) {
  const total = vertices.reduce((sum, { w }, i) => sum + weights[i] / w, 0);
  return vertices[0][field].map(
    (_, k) => vertices.reduce((sum, vertex, i) => sum + (vertex[field][k] * weights[i]) / vertex.w, 0) / total,
  );
}

function texel({ levels, wraps, borderColor }, level, indices) {
  const { size, texels } = levels[level];
  const [i, j] = indices.map((index, axis) => {
    if (wraps[axis] === GL.REPEAT) return ((index % size[axis]) + size[axis]) % size[axis];
    return wraps[axis] === GL.CLAMP_TO_EDGE ? clamp(index, 0, size[axis] - 1) : index;
  });
  const isBorder = i < 0 || j < 0 || i >= size[0] || j >= size[1];
  return isBorder
    ? borderColor
    : texels.slice(4 * (j * size[0] + i), 4 * (j * size[0] + i + 1)).map((byte) => byte / 255);
}

function filter(texture, level, coordinates, isLinear) {
  const { size } = texture.levels[level];
  const position = coordinates.map(
    (value, axis) => size[axis] * (texture.wraps[axis] === GL.REPEAT ? value - Math.floor(value) : clamp(value)),
  );
  if (!isLinear)
    return texel(
      texture,
      level,
      position.map((value, axis) => Math.min(Math.floor(value), size[axis] - 1)),
    );
  const [i, j] = position.map((value) => Math.floor(value - 0.5));
  const row = (at) => mix(texel(texture, level, [i, at]), texel(texture, level, [i + 1, at]), position[0] - 0.5 - i);
  return mix(row(j), row(j + 1), position[1] - 0.5 - j);
}

function sample(texture, coordinates, lambda) {
  const { minFilter, magFilter, levels } = texture;
  const isLinear = [GL.LINEAR, GL.LINEAR_MIPMAP_NEAREST, GL.LINEAR_MIPMAP_LINEAR].includes(minFilter);
  const switchOver =
    magFilter === GL.LINEAR && [GL.NEAREST_MIPMAP_NEAREST, GL.NEAREST_MIPMAP_LINEAR].includes(minFilter) ? 0.5 : 0;
  if (!(lambda > switchOver)) return filter(texture, 0, coordinates, magFilter === GL.LINEAR);
  const at = (level) => filter(texture, Math.min(level, levels.length - 1), coordinates, isLinear);
  if (minFilter === GL.NEAREST || minFilter === GL.LINEAR) return at(0);
  if (minFilter === GL.NEAREST_MIPMAP_NEAREST || minFilter === GL.LINEAR_MIPMAP_NEAREST)
    return at(Math.ceil(lambda + 0.5) - 1);
  return mix(at(Math.floor(lambda)), at(Math.floor(lambda) + 1), lambda % 1);
}

function textured(texture, vertices, x, y, color, nudge) {
  const coordinatesAt = (px, py) => {
    const [s, t, , q] = interpolate(vertices, weightsAt(vertices, px, py), 'texCoord');
    return [s / q, t / q];
  };
  const here = coordinatesAt(x, y);
  const [a, b, c] = vertices;
  const steps = c
    ? [
        [1, 0],
        [0, 1],
      ]
    : b
      ? [[b.x - a.x, b.y - a.y].map((d, _, all) => d / Math.hypot(...all))]
      : [];
  const rates = steps.map(([dx, dy]) =>
    Math.hypot(
      ...coordinatesAt(x + dx * 1e-5, y + dy * 1e-5).map(
        (value, axis) => (value - here[axis]) * 1e5 * texture.levels[0].size[axis],
      ),
    ),
  );
  const [r, g, blue, alpha] = sample(
    texture,
    here.map((value, axis) => value + nudge[axis] * 1e-4),
    Math.log2(Math.max(0, ...rates)) + nudge[2] * 1e-3,
  );

  const { format, mode, envColor } = texture;
  const rgb = format === GL.ALPHA ? undefined : format === GL.RGB || format === GL.RGBA ? [r, g, blue] : [r, r, r];
  const opacity = format === GL.INTENSITY ? r : format === GL.RGB || format === GL.LUMINANCE ? undefined : alpha;
  const base = color.slice(0, 3);
  if (mode === GL.REPLACE) return [...(rgb ?? base), opacity ?? color[3]];
  if (mode === GL.DECAL)
    return format === GL.RGB || format === GL.RGBA ? [...mix(base, rgb, opacity ?? 1), color[3]] : color;
  if (mode === GL.MODULATE) return [...base.map((value, i) => value * (rgb?.[i] ?? 1)), color[3] * (opacity ?? 1)];
  return [
    ...mix(base, envColor, rgb ?? 0),
    format === GL.INTENSITY ? color[3] * (1 - r) + envColor[3] * r : color[3] * (opacity ?? 1),
  ];
}

function fogFactor({ mode, density, start, end }, distance) {
  if (mode === GL.LINEAR) return clamp((end - distance) / (end - start));
  return Math.exp(-((density * distance) ** (mode === GL.EXP ? 1 : 2)));
}

const passes = (func, a, b) => [false, a < b, a === b, a <= b, a > b, a !== b, a >= b, true][func - GL.NEVER];

function blendFactor(factor, source, destination) {
  const gray = (value) => [value, value, value, value];
  const saturate = Math.min(source[3], 1 - destination[3]);
  return {
    [GL.ZERO]: gray(0),
    [GL.ONE]: gray(1),
    [GL.SRC_COLOR]: source,
    [GL.ONE_MINUS_SRC_COLOR]: source.map((value) => 1 - value),
    [GL.DST_COLOR]: destination,
    [GL.ONE_MINUS_DST_COLOR]: destination.map((value) => 1 - value),
    [GL.SRC_ALPHA]: gray(source[3]),
    [GL.ONE_MINUS_SRC_ALPHA]: gray(1 - source[3]),
    [GL.DST_ALPHA]: gray(destination[3]),
    [GL.ONE_MINUS_DST_ALPHA]: gray(1 - destination[3]),
    [GL.SRC_ALPHA_SATURATE]: [saturate, saturate, saturate, 1],
  }[factor];
}

const logicOp = (op, s, d) =>
  [0, s & d, s & ~d, s, ~s & d, d, s ^ d, s | d, ~(s | d), ~(s ^ d), ~d, s | ~d, ~s, ~s | d, ~(s & d), -1][
    op - GL.CLEAR
  ];

function updateStencil({ ref, writeMask }, op, stored, highest) {
  const value = {
    [GL.KEEP]: stored,
    [GL.ZERO]: 0,
    [GL.REPLACE]: Math.min(ref, highest),
    [GL.INCR]: stored + 1,
    [GL.DECR]: stored - 1,
    [GL.INVERT]: ~stored & highest,
  }[op];
  return (clamp(value, 0, highest) & writeMask) | (stored & ~writeMask);
}

const BAYER = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];

/**
 * What a covered pixel becomes. `stored` has its levels, depth and stencil. `nudge` has four numbers from -1 to 1 that
 * move the inputs by about their precision, so that a caller can tell when a result hangs on a rounding.
 */
export function shadePixel(state, vertices, px, py, stored, nudge) {
  const { highest, texture, fog, alphaTest, stencil, depthTest, blend } = state;
  const [a, b] = vertices;
  const along = (value, from, to) =>
    vertices.length === 2 ? clamp(value, Math.min(from, to), Math.max(from, to)) : value;
  const [x, y] = [along(px + 0.5, a.x, b?.x), along(py + 0.5, a.y, b?.y)];
  const weights = weightsAt(vertices, x, y);
  let color = state.isFlat ? vertices.at(-1).color : interpolate(vertices, weights, 'color');
  if (texture && !state.isIndexed) color = textured(texture, vertices, x, y, color, nudge);
  if (fog) {
    const factor = fogFactor(fog, Math.abs(interpolate(vertices, weights, 'distance')[0]));
    color = state.isIndexed
      ? [color[0] + (1 - factor) * fog.index, 0, 0, 0]
      : [...mix(fog.color.slice(0, 3), color, factor), color[3]];
  }
  const byte = (value) => Math.round(255 * value + nudge[3] * (texture ? 1.5 : 0.03));
  if (alphaTest && !state.isIndexed && !passes(alphaTest.func, byte(color[3]), Math.round(255 * alphaTest.ref)))
    return stored;

  const result = { ...stored };
  const depth = Math.round(vertices.reduce((sum, { z }, i) => sum + z * weights[i], nudge[3] * 2e-6) * highest.depth);
  const passesStencil =
    !stencil ||
    passes(stencil.func, Math.min(stencil.ref, highest.stencil) & stencil.mask, stored.stencil & stencil.mask);
  const passesDepth = !depthTest || passes(depthTest.func, depth, stored.depth);
  if (stencil)
    result.stencil = updateStencil(
      stencil,
      stencil.ops[passesStencil ? (passesDepth ? 2 : 1) : 0],
      stored.stencil,
      highest.stencil,
    );
  if (!passesStencil || !passesDepth) return result;
  if (depthTest?.isWritten) result.depth = depth;

  if (blend && !state.logicOp && !state.isIndexed) {
    const destination = stored.levels.map((level, i) => (highest.levels[i] ? level / highest.levels[i] : 1));
    const [mine, theirs] = blend.map((factor) => blendFactor(factor, color, destination));
    color = color.map((value, i) => clamp(value * mine[i] + destination[i] * theirs[i]));
  }
  const threshold = state.dithers ? (BAYER[(py % 4) * 4 + (px % 4)] + 0.5) / 16 : 0.5;
  result.levels = highest.levels.map((most, i) => {
    const level = Math.floor((state.isIndexed ? color[i] : color[i] * most) + threshold + nudge[3] * 0.03);
    const combined = state.logicOp ? logicOp(state.logicOp, level, stored.levels[i]) : level;
    return state.colorMask[i] || state.isIndexed ? combined & most : stored.levels[i];
  });
  return result;
}
