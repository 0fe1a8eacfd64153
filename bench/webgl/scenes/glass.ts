import * as THREE from 'three';
import { pattern, type SetUp, stage } from './scene.ts';

export default ((canvas) => {
  const { renderer, scene, camera } = stage(canvas, true);
  const map = pattern(256, (x, y) => ((x ^ y) & 16 ? [230, 225, 210, 255] : [150, 40, 40, 255]));
  const floor = new THREE.Mesh(new THREE.PlaneGeometry(24, 24), new THREE.MeshStandardMaterial({ map }));
  const glass = new THREE.MeshPhysicalMaterial({ transmission: 1, thickness: 1, roughness: 0.15, clearcoat: 1 });
  const knot = new THREE.Mesh(new THREE.TorusKnotGeometry(1.8, 0.6, 160, 24), glass).translateY(1.8);
  scene.add(floor.rotateX(-Math.PI / 2).translateZ(-1), knot);
  return {
    gl: renderer.getContext(),
    frame(seconds: number): void {
      knot.rotation.y = seconds;
      renderer.render(scene, camera);
    },
  };
}) satisfies SetUp;
