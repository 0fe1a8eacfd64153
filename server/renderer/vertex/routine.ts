// The part of a vertex routine that every kind of shading shares: fetching, the viewport, and the clip tests.
import { floatBits } from '../../base/numbers.ts';
import { For, If, Return } from '../../wasm/control.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4, transpose } from '../../wasm/vectors.ts';
import { SUBPIXELS, WORK_BETWEEN_PAUSES } from '../binning/records.ts';
import type { VertexFormat } from '../draw-state.ts';
import type { Stepping } from './fetch.ts';
import { dividedInstances, fetchAttribute } from './fetch.ts';
import { dot, kept, type Lanes, uniform } from './lanes.ts';
import {
  ATTRIBUTE,
  CLIP_VERTEX,
  GUARD_BAND,
  MAX_POINT_SIZE,
  OUTSIDE,
  STORED_VERTEX,
  VERTEX_JOB,
  type VertexLayout,
} from './records.ts';

/** This takes the guard band's subpixels to between 2^23 and 2^24, where floats are integers one apart. */
const ROUNDER = 2 ** 23 - GUARD_BAND.low * SUBPIXELS;

/** Everything besides its stage that decides a vertex routine's code. */
export interface VertexKey {
  /** The attributes' formats by location. */
  readonly formats: readonly (VertexFormat | undefined)[];
  /** The attributes' steppings by location. It is undefined if no attribute has a divisor. */
  readonly steppings: readonly Stepping[] | undefined;
  readonly clipPlanes: number;
  readonly hasEdgeFlags: boolean;
}

/** What a stage makes of four vertices. The functions are called only if their values are needed. */
export interface VertexOutputs {
  readonly clip: Lanes;
  readonly varyings: Readonly<Record<string, Lanes>>;
  readonly pointSize?: F32x4;
  /** If this count of work is present, the routine pauses once it has done enough. */
  readonly work?: I32;
  eye(): Lanes;
  edgeFlag(): F32x4;
}

/** Four vertices' numbers, and a mask of those that were asked for. */
export interface VertexNumbers {
  readonly elements: I32x4;
  readonly instances: I32x4;
  readonly active: I32x4;
}

/** Generates the code that shades four vertices. `uniforms` is an address of the stage's choice. */
export type VertexShading = (
  uniforms: I32,
  fetch: (location: number) => F32x4[],
  numbers: VertexNumbers,
) => VertexOutputs;

/** The comparisons ask whether a vertex is inside, so that NaN is outside everything. */
function outsideBits(key: VertexKey, job: I32, { clip, eye }: VertexOutputs, window: Lanes): I32x4 {
  const w = clip[3];
  const inside = clip.slice(0, 3).flatMap((value) => [value.ge(w.neg()), value.le(w)]);
  for (let i = 0; i < key.clipPlanes; i++)
    inside.push(dot(eye(), uniform(job, VERTEX_JOB.clipPlanes + 16 * i, 4)).ge(0));
  const isInGuardBand = window
    .slice(0, 2)
    .reduce(
      (all, value) => all.and(value.ge(GUARD_BAND.low)).and(value.le(GUARD_BAND.high)),
      w.gt(0).and(w.lt(Number.POSITIVE_INFINITY)),
    );
  return inside.reduce(
    (bits, isInside, plane) => bits.or(I32x4.of(1 << plane).andNot(isInside)),
    I32x4.of(OUTSIDE.guardBand).andNot(isInGuardBand),
  );
}

/** Writes four fields that follow one another, for four records. */
function write(records: I32, size: number, field: number, lanes: Lanes): void {
  for (const [i, vector] of transpose(kept(lanes)).entries()) vector.store(records, i * size + field);
}

function writeVertices(
  key: VertexKey,
  { offsets, size }: VertexLayout,
  job: I32,
  first: I32,
  outputs: VertexOutputs,
): void {
  const clipPart = I32.load(job, VERTEX_JOB.clipVertices).add(first.mul(CLIP_VERTEX.size)).keep();
  const storedPart = I32.load(job, VERTEX_JOB.storedVertices).add(first.mul(size)).keep();
  const { clip } = outputs;
  const inverseW = F32x4.of(1).div(clip[3]).keep();
  const [scale, offset] = [VERTEX_JOB.viewportScale, VERTEX_JOB.viewportOffset].map((field) => uniform(job, field, 3));
  const window = kept(scale.map((factor, axis) => clip[axis].mul(inverseW).mul(factor).add(offset[axis])));
  const [x, y] = [0, 1].map((axis) =>
    window[axis].mul(SUBPIXELS).add(ROUNDER).asI32x4.sub(floatBits(ROUNDER)).asF32x4.keep(),
  );
  const stored = I32x4.splat(I32.load(job, VERTEX_JOB.firstStored).add(first.mul(size))).add(
    I32x4.of(0, size, 2 * size, 3 * size),
  );
  write(storedPart, size, STORED_VERTEX.x, [x, y, window[2], inverseW]);
  for (const [name, field] of Object.entries(offsets)) write(storedPart, size, field, outputs.varyings[name]);
  write(clipPart, CLIP_VERTEX.size, CLIP_VERTEX.x, [
    x,
    y,
    outsideBits(key, job, outputs, window).asF32x4,
    stored.asF32x4,
  ]);
  write(clipPart, CLIP_VERTEX.size, CLIP_VERTEX.clip, clip);
  if (key.clipPlanes > 0) write(clipPart, CLIP_VERTEX.size, CLIP_VERTEX.eye, outputs.eye());
  const writeEach = (field: number, values: F32x4 | I32x4): void => {
    for (const lane of [0, 1, 2, 3]) values.storeLane(lane, clipPart, lane * CLIP_VERTEX.size + field);
  };
  if (key.hasEdgeFlags) writeEach(CLIP_VERTEX.edgeFlag, outputs.edgeFlag().keep());
  if (outputs.pointSize)
    writeEach(CLIP_VERTEX.pointSize, outputs.pointSize.clamp(1, MAX_POINT_SIZE).mul(SUBPIXELS).round().keep());
}

/**
 * Defines `run(job, uniforms, first, end)`, which shades some vertices of a VERTEX_JOB and up to three more. It returns
 * where it stopped.
 */
export function defineVertexRoutine(
  module: ModuleBuilder,
  key: VertexKey,
  layout: VertexLayout,
  shade: VertexShading,
): void {
  module.define('run', (job, uniforms, first, end) => {
    const work = I32.of(0).keep();
    For(first, end, 4, (vertex) => {
      const numbers = (list: number, added: number): I32x4 =>
        I32x4.load(I32.load(job, list).add(vertex.shl(2))).add(I32x4.loadSplat(job, added));
      const elements = numbers(VERTEX_JOB.elements, VERTEX_JOB.firstElement).keep();
      const instances = numbers(VERTEX_JOB.instances, VERTEX_JOB.firstInstance);
      const active = I32x4.of(0, 1, 2, 3).lt(I32x4.splat(end.sub(vertex)));
      const fetch = (location: number): F32x4[] => {
        const attribute = job.add(VERTEX_JOB.attributes + location * ATTRIBUTE.size);
        const stepping = key.steppings?.[location] ?? 'vertex';
        const own = stepping === 'divided' ? dividedInstances(attribute, instances.keep()) : instances;
        return fetchAttribute(attribute, key.formats[location] as VertexFormat, stepping === 'vertex' ? elements : own);
      };
      const outputs = shade(uniforms, fetch, { elements, instances, active });
      writeVertices(key, layout, job, vertex, outputs);
      if (!outputs.work) return;
      work.set(work.add(outputs.work));
      If(work.gt(WORK_BETWEEN_PAUSES), () => Return(vertex.add(4).min(end)));
    });
    Return(end);
  });
}
