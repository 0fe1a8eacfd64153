// Texturing as section 3.8 of OpenGL ES 3.0 describes it, one texel at a time. A texture here has `levels` of
// `{ sizes, values }`, with four values for each texel, and the `dimension` and `sampler` of a ShaderTexture.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const modulo = (value, size) => ((value % size) + size) % size;
const mean = (colors) => [0, 1, 2, 3].map((i) => colors.reduce((sum, color) => sum + color[i], 0) / colors.length);
const mix = (a, b, weight) => a.map((value, i) => value * (1 - weight) + b[i] * weight);

export const srgbToLinear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);

export const COMPARISONS = {
  never: () => false,
  less: (a, b) => a < b,
  equal: (a, b) => a === b,
  'less-equal': (a, b) => a <= b,
  greater: (a, b) => a > b,
  'not-equal': (a, b) => a !== b,
  'greater-equal': (a, b) => a >= b,
  always: () => true,
};

export const WRAPS = {
  repeat: modulo,
  'clamp-to-edge': (i, size) => clamp(i, 0, size - 1),
  'mirrored-repeat': (i, size) => Math.min(modulo(i, 2 * size), 2 * size - 1 - modulo(i, 2 * size)),
};

/** Table 3.21: sc, tc and the major component of each face, and the direction that has them. */
const TO_FACE = [
  ([x, y, z]) => [-z, -y, x],
  ([x, y, z]) => [z, -y, -x],
  ([x, y, z]) => [x, z, y],
  ([x, y, z]) => [x, -z, -y],
  ([x, y, z]) => [x, -y, z],
  ([x, y, z]) => [-x, -y, -z],
];
const FROM_FACE = [
  (s, t) => [1, -t, -s],
  (s, t) => [-1, -t, s],
  (s, t) => [s, 1, t],
  (s, t) => [s, -1, -t],
  (s, t) => [s, -t, 1],
  (s, t) => [-s, -t, -1],
];

function faceOf(direction) {
  const majors = TO_FACE.map((project) => project(direction)[2]);
  return majors.lastIndexOf(Math.max(...majors));
}

function onFace(face, direction) {
  const [s, t, major] = TO_FACE[face](direction);
  return [(s / major + 1) / 2, (t / major + 1) / 2];
}

function storedTexel({ sizes: [width, height], values }, [x, y, layer = 0]) {
  const start = 4 * ((layer * height + y) * width + x);
  return [...values.subarray(start, start + 4)];
}

function cubeTexel(level, [x, y, face]) {
  const [size] = level.sizes;
  const [insideX, insideY] = [x, y].map((i) => clamp(i, 0, size - 1));
  if (x === insideX && y === insideY) return storedTexel(level, [x, y, face]);
  if (x !== insideX && y !== insideY) {
    const three = [
      [insideX, y],
      [x, insideY],
      [insideX, insideY],
    ];
    return mean(three.map((place) => cubeTexel(level, [...place, face])));
  }
  const direction = FROM_FACE[face](...[x, y].map((i) => (2 * i + 1) / size - 1));
  const neighbour = faceOf(direction);
  return storedTexel(level, [...onFace(neighbour, direction).map((each) => Math.floor(each * size)), neighbour]);
}

/** What the shader sees of a stored texel. */
function converted({ info, sampler, isDepthLuminance }, color, reference) {
  if (info.isSrgb) return [...color.slice(0, 3).map(srgbToLinear), color[3]];
  if (info.kind !== 'depth') return color;
  const [depth] = color;
  if (!sampler.compare) return isDepthLuminance ? [depth, depth, depth, 1] : [depth, 0, 0, 1];
  const [steps] = info.highest;
  const compared = info.numbers === 'float' ? reference : Math.round(clamp(reference, 0, 1) * steps) / steps;
  return [Number(COMPARISONS[sampler.compare](compared, depth)), 0, 0, 1];
}

export function fetchTexel(texture, number, place) {
  const level = texture.levels[number];
  const isInside = level && place.every((i, axis) => i >= 0 && i < level.sizes[axis]);
  return isInside ? converted(texture, storedTexel(level, place)) : [0, 0, 0, 0];
}

function sampleLevel(texture, number, filter, { coordinates, reference, offset }) {
  const { dimension, sampler } = texture;
  const level = texture.levels[number];
  const isCube = dimension === 'cube';
  const layer = isCube ? faceOf(coordinates) : clamp(Math.floor(coordinates[2] + 0.5), 0, level.sizes[2] - 1);
  const place = isCube ? onFace(layer, coordinates) : coordinates.slice(0, dimension === '3d' ? 3 : 2);
  const scaled = place.map((each, axis) => each * level.sizes[axis] + (offset?.[axis] ?? 0));
  const wraps = isCube ? ['clamp-to-edge', 'clamp-to-edge'] : [sampler.wrapS, sampler.wrapT, sampler.wrapR];
  const texel = (indices) => {
    const wrapped = indices.map((i, axis) => WRAPS[wraps[axis]](i, level.sizes[axis]));
    const isSeamless = isCube && filter === 'linear';
    const color = isSeamless ? cubeTexel(level, [...indices, layer]) : storedTexel(level, [...wrapped, layer]);
    return converted(texture, color, reference);
  };
  if (filter === 'nearest') return texel(scaled.map(Math.floor));
  const blend = (indices) => {
    if (indices.length === scaled.length) return texel(indices);
    const position = scaled[indices.length] - 0.5;
    const first = Math.floor(position);
    return mix(blend([...indices, first]), blend([...indices, first + 1]), position - first);
  };
  return blend([]);
}

/** The changes of u, v and w in texels, for a change of the coordinates at `at`. */
function texelChange({ dimension, levels: [{ sizes }] }, at, change) {
  if (dimension !== 'cube') return change.slice(0, dimension === '3d' ? 3 : 2).map((each, i) => each * sizes[i]);
  const STEP = 1e-6;
  const moved = at.map((each, i) => each + STEP * change[i]);
  const [from, to] = [at, moved].map((direction) => onFace(faceOf(at), direction));
  return to.map((each, i) => ((each - from[i]) / STEP) * sizes[0]);
}

/** The level of detail before any bias, and the taps of an anisotropic filter. */
export function detailOf(texture, at, dx, dy) {
  const { dimension, sampler } = texture;
  const [across, up] = [dx, dy].map((change) => texelChange(texture, at, change));
  const longest = Math.max(Math.hypot(...across), Math.hypot(...up));
  if (!dimension.startsWith('2d') || sampler.minFilter !== 'linear' || sampler.maxLod <= 0)
    return { lambda: Math.log2(longest) };
  const ratio = clamp(longest ** 2 / Math.abs(across[0] * up[1] - across[1] * up[0]), 1, sampler.maxAnisotropy);
  const count = Math.max(1, Math.round(Math.min(ratio, longest)));
  const axis = longest === Math.hypot(...across) ? dx : dy;
  const taps = Array.from({ length: count }, (_, i) =>
    axis.slice(0, 2).map((each) => each * ((i + 0.5) / count - 0.5)),
  );
  return { lambda: Math.log2(longest / ratio), taps };
}

export function sampleTexture(texture, lane, { lambda: unclamped, taps = [[]] }) {
  const { minFilter, magFilter, mipFilter, minLod, maxLod } = texture.sampler;
  const lambda = clamp(unclamped, minLod, maxLod);
  if (lambda <= 0 && magFilter !== minFilter) return sampleLevel(texture, 0, magFilter, lane);
  const last = texture.levels.length - 1;
  const places = taps.map((tap) => ({ ...lane, coordinates: lane.coordinates.map((each, i) => each + (tap[i] ?? 0)) }));
  const at = (number) => mean(places.map((place) => sampleLevel(texture, Math.min(number, last), minFilter, place)));
  if (lambda <= 0 || mipFilter === 'none') return at(0);
  if (mipFilter === 'nearest') return at(Math.ceil(lambda + 0.5) - 1);
  return mix(at(Math.floor(lambda)), at(Math.floor(lambda) + 1), lambda % 1);
}
