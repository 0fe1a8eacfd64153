import { clearAndDraw, example, indexedMesh, panels, particles, spiral, terrain } from './basic.ts';
import { nearPlane, smoothLines, smoothPoints, wireframe } from './primitives.ts';
import { inList, type Scene } from './scene.ts';
import {
  blendSwitches,
  sameTexture,
  smallLists,
  textureSwitches,
  unlitMaterials,
  vertexMaterials,
} from './state-changes.ts';

type Catalogue = Record<string, { readonly description: string; readonly scene: Scene }>;

const once = (name: string, description: string, scene: Scene): Catalogue => ({ [name]: { description, scene } });

/** Lists a scene twice: in immediate mode, and as one display list under the same name with `-list` added. */
const bothWays = (name: string, description: string, scene: Scene): Catalogue => ({
  ...once(name, description, scene),
  ...once(`${name}-list`, 'the same in a list', inList(scene)),
});

/** The scenes of the `drawing` benchmark, by the names that pick them on the command line. */
export const SCENES: Catalogue = {
  ...once('clear', 'colour, depth and stencil, then a grid of points', clearAndDraw),
  ...once('scissored-clears', '500 scissored clears', panels(500)),
  ...once('gears', 'the gears example', example('gears')),
  ...once('textured', 'the textured example', example('textured')),
  ...once('terrain', '100,000 lit triangles in a list', terrain(100_000)),
  ...once('particles', '10,000 blended squares, immediate', particles(10_000)),
  ...once('lines', '50,000 lines from an array', spiral(50_000)),
  ...bothWays('indexed', '100,000 lit triangles from indexed arrays', indexedMesh(100_000)),
  ...bothWays('vertex-materials', '20,000 triangles, a material for each vertex', vertexMaterials(20_000)),
  ...bothWays('unlit-materials', '5,000 unlit squares, a material for each', unlitMaterials(5000)),
  ...bothWays('same-texture', '5,000 squares that each bind the same texture', sameTexture(5000)),
  ...bothWays('texture-switches', '5,000 squares, five textures in turn', textureSwitches(5000)),
  ...bothWays('blend-switches', '5,000 squares, three blend states in turn', blendSwitches(5000)),
  ...bothWays('small-lists', '3,000 calls of a cube, a matrix for each', smallLists(3000)),
  ...bothWays('near-plane', '2,000 triangles that cross the near plane', nearPlane(2000)),
  ...bothWays('smooth-points', '10,000 antialiased points', smoothPoints(10_000)),
  ...bothWays('smooth-lines', '5,000 antialiased lines', smoothLines(5000)),
  ...bothWays('wireframe', '20,000 unfilled triangles', wireframe(20_000)),
};
