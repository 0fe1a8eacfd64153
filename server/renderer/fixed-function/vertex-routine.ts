// From vertices as they were given to transformed ones (sections 2.10 to 2.13), four at a time.
import { GL } from '../../../protocol/gl1/constants.ts';
import { INPUT } from '../../api/gl1/vertices/vertex-buffer.ts';
import { For } from '../../wasm/control.ts';
import { finite } from '../../wasm/math.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4, type I32x4, transpose } from '../../wasm/vectors.ts';
import { GUARD_BAND, OUTSIDE, SUBPIXELS, VERTEX } from '../binning/records.ts';
import { floatBits } from '../images/formats.ts';
import { dot, kept, type Lanes, minus, normalized, scaled, transformed, uniform } from './lanes.ts';
import { light } from './lighting.ts';
import { UNIFORMS, type VertexKey } from './uniforms.ts';

const INPUT_BYTES = 4 * INPUT.size;
/** This takes the guard band's subpixels to between 2^23 and 2^24, where floats are integers one apart. */
const ROUNDER = 2 ** 23 - GUARD_BAND.low * SUBPIXELS;
const FOUR = [0, 1, 2, 3];

/** Computes a value where it is first needed, and not at all otherwise. The routine has no branches, so that is safe. */
function lazy<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= compute());
}

/** Section 2.10.4. */
function sphereMap(position: Lanes, normal: Lanes): Lanes {
  const toVertex = normalized(position);
  const [x, y, z] = minus(toVertex, scaled(normal, dot(normal, toVertex).mul(2)));
  const shifted = [x, y, z.add(1).keep()];
  return normalized(shifted)
    .slice(0, 2)
    .map((value) => value.mul(0.5).add(0.5));
}

/** The comparisons ask whether a vertex is inside, so that NaN is outside everything. */
function outsideBits(key: VertexKey, uniforms: I32, clip: Lanes, window: Lanes, eye: () => Lanes): I32x4 {
  const w = clip[3];
  const inside = clip.slice(0, 3).flatMap((value) => [value.ge(w.neg()), value.le(w)]);
  for (let i = 0; i < key.clipPlanes; i++)
    inside.push(dot(eye(), uniform(uniforms, UNIFORMS.clipPlanes + 16 * i, 4)).ge(0));
  const isInGuardBand = window
    .slice(0, 2)
    .reduce(
      (all, value) => all.and(value.ge(GUARD_BAND.low)).and(value.le(GUARD_BAND.high)),
      w.gt(0).and(w.lt(Number.POSITIVE_INFINITY)),
    );
  return inside.reduce(
    (bits, isInside, plane) => bits.or(isInside.not().and(1 << plane)),
    isInGuardBand.not().and(OUTSIDE.guardBand),
  );
}

function transformFour(key: VertexKey, uniforms: I32, input: I32, output: I32): void {
  const given = (attribute: number): F32x4[] => FOUR.map((i) => F32x4.load(input, i * INPUT_BYTES + 4 * attribute));
  const read = (attribute: number): F32x4[] => kept(transpose(kept(given(attribute))));
  const writeEach = (field: number, vectors: F32x4[]): void => {
    for (const [i, vector] of vectors.entries()) vector.store(output, i * VERTEX.size + field);
  };
  const write = (field: number, lanes: Lanes): void => writeEach(field, transpose(kept(lanes)));

  const position = read(INPUT.position);
  const normalAndEdge = read(INPUT.normal);
  const eye = lazy(() => transformed(position, uniforms, UNIFORMS.modelview));
  const eyePoint = lazy(() => scaled(eye().slice(0, 3), finite(F32x4.of(1).div(eye()[3])).where(eye()[3].ne(0), 1)));
  const normal = lazy(() => {
    const turned = transformed(normalAndEdge.slice(0, 3), uniforms, UNIFORMS.normalMatrix);
    return key.normalizes ? normalized(turned) : turned;
  });

  const clip = transformed(position, uniforms, UNIFORMS.combined);
  const inverseW = F32x4.of(1).div(clip[3]).keep();
  const [scale, offset] = [UNIFORMS.viewportScale, UNIFORMS.viewportOffset].map((field) => uniform(uniforms, field, 3));
  const window = kept(scale.map((factor, axis) => clip[axis].mul(inverseW).mul(factor).add(offset[axis])));
  const snap = (value: F32x4): F32x4 => value.mul(SUBPIXELS).add(ROUNDER).asI32x4.sub(floatBits(ROUNDER)).asF32x4;
  write(VERTEX.x, [snap(window[0]), snap(window[1]), window[2], inverseW]);
  write(VERTEX.clip, clip);
  // The sign is dropped for each fragment, since |z| is not linear across a primitive that passes the eye.
  const fogDistance = key.hasFog ? eye()[2] : F32x4.of(0);
  write(VERTEX.outside, [
    outsideBits(key, uniforms, clip, window, eye).asF32x4,
    normalAndEdge[3],
    fogDistance,
    fogDistance,
  ]);
  if (key.clipPlanes > 0) write(VERTEX.eye, eye());

  // Section 2.13.6. An index is masked only when it reaches the buffer.
  const clamp = (color: F32x4): F32x4 => (key.isIndexMode ? color : color.clamp(0, 1));
  if (key.lighting) {
    const sides = light(uniforms, key.lighting, key.isIndexMode, {
      position: eyePoint(),
      normal: normal(),
      color: read(INPUT.color),
    });
    for (const [side, color] of sides.entries()) write(side === 0 ? VERTEX.color : VERTEX.backColor, color.map(clamp));
  } else writeEach(VERTEX.color, given(INPUT.color).map(clamp));

  if (!key.texGen) return;
  const sphere = lazy(() => sphereMap(eyePoint(), normal()));
  const coordinates = read(INPUT.texCoord).map((coordinate, i) => {
    const mode = key.texGen?.[i];
    if (mode === GL.SPHERE_MAP) return sphere()[i];
    return mode
      ? dot(mode === GL.EYE_LINEAR ? eye() : position, uniform(uniforms, UNIFORMS.texGenPlanes + 16 * i, 4))
      : coordinate;
  });
  write(VERTEX.texCoord, transformed(kept(coordinates), uniforms, UNIFORMS.textureMatrix));
}

/** `run(uniforms, input, count, output)` may read and write up to three vertices more than `count`. */
export function generateVertexRoutine(module: ModuleBuilder, key: VertexKey): void {
  module.define('run', (uniforms, input, count, output) => {
    For(0, count, 4, (first) =>
      transformFour(key, uniforms, input.add(first.mul(INPUT_BYTES)).keep(), output.add(first.mul(VERTEX.size)).keep()),
    );
  });
}
