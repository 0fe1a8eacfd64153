// The device's raster state, from a context's state.
import { GL } from '../../../../protocol/webgl/constants.ts';
import type { State } from '../../../../webgl/state.ts';
import type { Targets } from '../../../../webgl/targets.ts';
import { writableArea } from '../../../../webgl/targets.ts';
import { box, isEmpty } from '../../../base/box.ts';
import type { PolygonMode, RasterState } from '../../../renderer/device.ts';
import { boxOf } from '../pixels/transfers.ts';

const polygonMode = ({ isEnabled, cullFace }: State, face: number): PolygonMode =>
  isEnabled.cullFace && (cullFace === face || cullFace === GL.FRONT_AND_BACK) ? 'cull' : 'fill';

export function rasterState(state: State, targets: Targets): RasterState {
  const { isEnabled } = state;
  const [x, y, width, height] = state.viewport;
  const viewport = box(x, y, width, height);
  const area = writableArea(state, targets);
  return {
    viewport,
    depthRange: [...state.depthRange],
    region: area ? [boxOf(area)] : [],
    clipPlanes: [],
    isFrontCounterClockwise: state.frontFace === GL.CCW,
    frontMode: polygonMode(state, GL.FRONT),
    backMode: polygonMode(state, GL.BACK),
    polygonOffset: isEnabled.polygonOffset ? { ...state.polygonOffset, modes: ['fill'] } : undefined,
    pointSize: 1,
    lineWidth: 1,
    antialiased: [],
    discards: isEnabled.rasterizerDiscard || !area || isEmpty(viewport),
  };
}
