import { GL } from '../../protocol/constants.ts';
import { generateVertexRoutine } from '../geometry/vertex-routine.ts';
import { generateBinner } from '../raster/binner.ts';
import { generatePixelRoutine } from '../raster/pixel/routine.ts';
import { tileKernels } from '../raster/tile-kernels.ts';
import { ModuleBuilder } from '../wasm/module.ts';

/** Runs the generators once for nobody. Their first run takes three times as long as later ones. */
export function warmUp(): void {
  tileKernels();
  const lighting = {
    lights: [{ isPositional: true, isSpot: true }],
    isLocalViewer: true,
    sides: [{ tracked: [], isSpecular: true }],
  };
  const module = new ModuleBuilder();
  generateBinner(module, { kind: 'triangle', isStamped: false });
  module.compile();
  generateVertexRoutine(new ModuleBuilder(), {
    clipPlanes: 0,
    normalizes: true,
    isIndexMode: false,
    hasFog: false,
    lighting,
  });
  const shading = {
    format: 'rgba8',
    colorBuffers: 1,
    isShaded: true,
    isFlat: false,
    isStippled: false,
    hasOffset: false,
  } as const;
  generatePixelRoutine(new ModuleBuilder(), {
    primitive: 'triangle',
    ...shading,
    depth: { func: GL.LESS, isWritten: true },
  });
}
