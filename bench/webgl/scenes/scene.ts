// What the WebGL scenes share. Each runs unchanged in Node and in a page.
import * as THREE from 'three';

export interface Scene {
  readonly gl: WebGLRenderingContext | WebGL2RenderingContext;
  frame(seconds: number): void;
}

export type SetUp = (canvas: HTMLCanvasElement) => Scene;

/** Numbers from 0 to 1 that are the same in every run. */
export function randomNumbers(): () => number {
  let state = 1;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** A renderer, and a lit scene that a camera looks into. */
export function stage(
  canvas: HTMLCanvasElement,
  antialias: boolean,
): { renderer: THREE.WebGLRenderer; scene: THREE.Scene; camera: THREE.PerspectiveCamera } {
  const sun = new THREE.DirectionalLight(0xfff2dd, 2.5);
  sun.position.set(3, 6, 4);
  const scene = new THREE.Scene().add(sun, new THREE.HemisphereLight(0xbbddff, 0x443322));
  scene.background = new THREE.Color(0x9ab8d8);
  const camera = new THREE.PerspectiveCamera(50, canvas.width / canvas.height, 0.5, 100);
  camera.position.set(0, 4, 10);
  camera.lookAt(0, 0.5, 0);
  const renderer = new THREE.WebGLRenderer({ canvas, antialias });
  renderer.setSize(canvas.width, canvas.height, false);
  return { renderer, scene, camera };
}

/** A repeating texture with mipmaps, from a function that gives each texel's four bytes. */
export function pattern(side: number, texel: (x: number, y: number) => number[]): THREE.DataTexture {
  const bytes = new Uint8Array(4 * side * side);
  for (let at = 0; at < side * side; at++) bytes.set(texel(at % side, Math.floor(at / side)), 4 * at);
  return Object.assign(new THREE.DataTexture(bytes, side, side), {
    colorSpace: THREE.SRGBColorSpace,
    wrapS: THREE.RepeatWrapping,
    wrapT: THREE.RepeatWrapping,
    magFilter: THREE.LinearFilter,
    minFilter: THREE.LinearMipmapLinearFilter,
    generateMipmaps: true,
    needsUpdate: true,
  });
}
