import * as THREE from 'three';
import { type SetUp, stage } from './scene.ts';

const [BONES, HEIGHT] = [6, 3];

/** A cone whose vertices follow the two nearest bones, with a morph target that thickens it. */
function tentacleGeometry(): THREE.BufferGeometry {
  const geometry = new THREE.CylinderGeometry(0.04, 0.25, HEIGHT, 24, 40).translate(0, HEIGHT / 2, 0);
  const { position } = geometry.attributes;
  const along = Array.from({ length: position.count }, (_, i) => (0.999 * (BONES - 1) * position.getY(i)) / HEIGHT);
  const indices = along.flatMap((place) => [Math.trunc(place), Math.trunc(place) + 1, 0, 0]);
  const weights = along.flatMap((place) => [1 - (place % 1), place % 1, 0, 0]);
  geometry.morphAttributes.position = [geometry.clone().scale(1.6, 1, 1.6).attributes.position];
  geometry.setAttribute('skinIndex', new THREE.Uint16BufferAttribute(indices, 4));
  return geometry.setAttribute('skinWeight', new THREE.Float32BufferAttribute(weights, 4));
}

function tentacle(geometry: THREE.BufferGeometry, index: number): THREE.SkinnedMesh {
  const color = new THREE.Color().setHSL(index / 60, 0.7, 0.5);
  const mesh = new THREE.SkinnedMesh(geometry, new THREE.MeshToonMaterial({ color }));
  const bones = Array.from({ length: BONES }, (_, i) => new THREE.Bone().translateY(i && HEIGHT / (BONES - 1)));
  for (const [i, bone] of bones.entries()) (bones[i - 1] ?? mesh).add(bone);
  mesh.bind(new THREE.Skeleton(bones));
  mesh.position.set(1.2 * (index % 10) - 5.4, -1, 3 - 1.5 * Math.floor(index / 10));
  return mesh;
}

export default ((canvas) => {
  const { renderer, scene, camera } = stage(canvas, true);
  const geometry = tentacleGeometry();
  const tentacles = Array.from({ length: 60 }, (_, index) => tentacle(geometry, index));
  scene.add(...tentacles, new THREE.GridHelper(30, 120).translateY(-1));
  return {
    gl: renderer.getContext(),
    frame(seconds: number): void {
      for (const [i, { skeleton, morphTargetInfluences }] of tentacles.entries()) {
        for (const bone of skeleton.bones) bone.rotation.z = 0.25 * Math.sin(seconds + i);
        morphTargetInfluences?.fill(Math.sin(seconds + i) ** 2);
      }
      renderer.render(scene, camera);
    },
  };
}) satisfies SetUp;
