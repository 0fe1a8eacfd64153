import * as THREE from 'three';
import { pattern, randomNumbers, type SetUp, stage } from './scene.ts';

const heightAt = (x: number, z: number): number => Math.sin(0.4 * x) * Math.cos(0.3 * z) + 0.2 * Math.sin(x + 2 * z);

export default ((canvas) => {
  const { renderer, scene, camera } = stage(canvas, true);
  const random = randomNumbers();
  const land = new THREE.PlaneGeometry(80, 80, 160, 160).rotateX(-Math.PI / 2);
  const { position } = land.attributes;
  for (let i = 0; i < position.count; i++) position.setY(i, heightAt(position.getX(i), position.getZ(i)));
  land.computeVertexNormals();
  const grass = pattern(256, () => [70 + 40 * random(), 120 + 50 * random(), 50, 255]);
  grass.repeat.set(12, 12);
  const leaves = pattern(64, (x, y) => [30, 80 + 60 * random(), 40, 2 * Math.abs(x - 32) < 64 - y ? 255 : 0]);
  const cutOut = new THREE.MeshLambertMaterial({ map: leaves, alphaTest: 0.5, side: THREE.DoubleSide });
  const trees = new THREE.InstancedMesh(new THREE.PlaneGeometry(0.9, 1.6), cutOut, 1500);
  for (let i = 0; i < trees.count; i++) {
    const [x, z] = [60 * random() - 30, 60 * random() - 30];
    trees.setMatrixAt(i, new THREE.Matrix4().makeRotationY(i).setPosition(x, heightAt(x, z) + 0.7, z));
  }
  const world = new THREE.Group().add(new THREE.Mesh(land, new THREE.MeshPhongMaterial({ map: grass })), trees);
  scene.add(world).fog = new THREE.Fog(0x9ab8d8, 10, 45);
  return {
    gl: renderer.getContext(),
    frame(seconds: number): void {
      world.rotation.y = 0.1 * seconds;
      renderer.render(scene, camera);
    },
  };
}) satisfies SetUp;
