// A program that keeps a server's worker busy: `node busy-client.js URL`. Each frame has a new shader or a very slow
// one.
import * as THREE from 'three';
import { createCanvas } from '../../server/embedded/webgl.ts';

const canvas = createCanvas(640, 360, { url: process.argv[2] });
const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
const camera = new THREE.PerspectiveCamera(50, 16 / 9).translateZ(3);
const knot = new THREE.Mesh(new THREE.TorusKnotGeometry());
const scene = new THREE.Scene().add(knot, new THREE.DirectionalLight(), new THREE.PointLight(), new THREE.SpotLight());

function newMaterial(turns: number): THREE.Material {
  const material = new THREE.MeshPhysicalMaterial({ clearcoat: 1, sheen: 1, iridescence: 1 });
  const code = `for (int i = 0; i < ${turns}; i++) gl_FragColor = sin(gl_FragColor + ${Math.random()});`;
  material.customProgramCacheKey = () => code;
  material.onBeforeCompile = (shader) => {
    shader.fragmentShader = shader.fragmentShader.replace('#include <dithering_fragment>', code);
  };
  return material;
}

for (let frame = 0; ; frame++) {
  (knot.material as THREE.Material).dispose();
  knot.material = newMaterial(frame % 4 === 3 ? 500 : 1);
  renderer.render(scene, camera);
  await canvas.frame({ format: 'raw' });
  if (frame === 0) console.log(canvas.session);
}
