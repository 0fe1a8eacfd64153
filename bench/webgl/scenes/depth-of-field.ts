import * as THREE from 'three';
import { BokehPass } from 'three/addons/postprocessing/BokehPass.js';
import { EffectComposer } from 'three/addons/postprocessing/EffectComposer.js';
import { FXAAPass } from 'three/addons/postprocessing/FXAAPass.js';
import { OutputPass } from 'three/addons/postprocessing/OutputPass.js';
import { RenderPass } from 'three/addons/postprocessing/RenderPass.js';
import { randomNumbers, type SetUp, stage } from './scene.ts';

export default ((canvas) => {
  const { renderer, scene, camera } = stage(canvas, false);
  const random = randomNumbers();
  const stones = new THREE.Group();
  for (let i = 0; i < 80; i++) {
    const material = new THREE.MeshLambertMaterial({ color: 0xffffff * random(), flatShading: true });
    const stone = new THREE.Mesh(new THREE.IcosahedronGeometry(0.6, 1), material);
    stone.position.set(14 * random() - 7, 5 * random() - 2, 14 * random() - 7);
    stones.add(stone);
  }
  const composer = new EffectComposer(renderer);
  composer.addPass(new RenderPass(scene.add(stones), camera));
  composer.addPass(new BokehPass(scene, camera, { focus: 9, aperture: 0.001, maxblur: 0.008 }));
  composer.addPass(new OutputPass());
  composer.addPass(new FXAAPass());
  return {
    gl: renderer.getContext(),
    frame(seconds: number): void {
      stones.rotation.y = 0.2 * seconds;
      composer.render();
    },
  };
}) satisfies SetUp;
