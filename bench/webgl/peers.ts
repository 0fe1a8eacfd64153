// WebGL scenes from Node through a socket, beside the same scenes in Chromium on SwiftShader and on llvmpipe.
import { createCanvas } from '../../server/embedded/webgl.ts';
import { bundle, withBrowser, withSite } from '../browser.ts';
import { type Benchmark, figure, settled, withServer } from '../harness.ts';
import { hasMesa, startMesa } from '../mesa-player.ts';
import { startTiming } from './frames.ts';
import type { SetUp } from './scenes/scene.ts';

/** Each is a file in `scenes/`. */
export const WEBGL_SCENES: Record<string, string> = {
  landscape: 'three.js, textured hills with fog and 1,500 cut-out trees',
  glass: 'three.js, a physical material with transmission',
  skinning: 'three.js, 60 skinned and morphed meshes with a toon material',
  'depth-of-field': 'three.js, post-processing with bokeh and FXAA',
  sprites: '5,000 blended, textured sprites',
  clouds: 'ten octaves of noise for each pixel',
  volume: 'rays through a 3D texture',
};

const [WIDTH, HEIGHT, SECONDS] = [1280, 720, 0.5];
const ANGLE_FLAGS = {
  SwiftShader: ['--use-gl=angle', '--use-angle=swiftshader', '--enable-unsafe-swiftshader'],
  llvmpipe: ['--use-gl=angle', '--use-angle=gl', '--ignore-gpu-blocklist', '--disable-gpu-rasterization'],
};
const RENDERER = `(() => {
  const gl = new OffscreenCanvas(1, 1).getContext('webgl2');
  return gl.getParameter(gl.getExtension('WEBGL_debug_renderer_info').UNMASKED_RENDERER_WEBGL);
})()`;

type Peer = keyof typeof ANGLE_FLAGS;

interface Speed {
  readonly rate: number;
  readonly firstFrame: number;
}

const moduleOf = (name: string): URL => new URL(`scenes/${name}.js`, import.meta.url);

async function onTelegl(url: string, name: string): Promise<Speed> {
  const scene: { default: SetUp } = await import(moduleOf(name).href);
  const canvas = createCanvas(WIDTH, HEIGHT, { url });
  const { firstFrame, rate } = startTiming(scene.default, canvas);
  return { firstFrame, rate: await settled(async () => rate(SECONDS)).finally(() => canvas.close()) };
}

async function onPeer(peer: Peer, site: string, names: readonly string[], display?: string): Promise<Speed[]> {
  return withBrowser(
    ANGLE_FLAGS[peer],
    async (browser) => {
      const speeds: Speed[] = [];
      for (const name of names) {
        const page = await browser.newPage();
        await page.goto(site);
        const renderer = await page.evaluate<string>(RENDERER);
        if (!renderer.includes(peer)) throw new Error(`Chromium draws with ${renderer}, and not with ${peer}`);
        const firstFrame = await page.evaluate<number>(`(async () => {
          const [{ startTiming }, scene] = await Promise.all([import('/frames.js'), import('/${name}.js')]);
          window.timed = startTiming(scene.default, document.querySelector('canvas'));
          return timed.firstFrame;
        })()`);
        speeds.push({ firstFrame, rate: await settled(() => page.evaluate<number>(`timed.rate(${SECONDS})`)) });
        await page.close();
      }
      return speeds;
    },
    display,
  );
}

const describe = ({ rate, firstFrame }: Speed): string => `${figure(rate, 'fps')} (first ${figure(firstFrame, 'ms')})`;

/** Measures the scenes of these names. */
export const webglPeers =
  (names: readonly string[]): Benchmark =>
  async (report) => {
    const files: Record<string, string> = {
      '/': `<!doctype html><canvas width="${WIDTH}" height="${HEIGHT}"></canvas>`,
      '/frames.js': await bundle(new URL('frames.js', import.meta.url)),
    };
    for (const name of names) files[`/${name}.js`] = await bundle(moduleOf(name));
    const peers = new Map<Peer, Speed[]>();
    await withSite(files, async (site) => {
      peers.set('SwiftShader', await onPeer('SwiftShader', site, names));
      if (hasMesa()) peers.set('llvmpipe', await onPeer('llvmpipe', site, names, (await startMesa()).display));
      else report('llvmpipe', 'is not installed (docs/performance.md)');
    });
    await withServer([], async ({ url }) => {
      for (const [i, name] of names.entries()) {
        const ours = await onTelegl(url, name);
        const theirs = [...peers].map(
          ([peer, speeds]) => `${peer} ${describe(speeds[i])}, ${figure(ours.rate / speeds[i].rate, 'times')}`,
        );
        report(`${name}: ${WEBGL_SCENES[name]}`, [describe(ours), ...theirs].join('; '));
      }
    });
  };
