// A plain three.js program. Its WebGL calls go to the server.
import * as THREE from 'three';

export const api = 'webgl';
export const isAnimated = true;
export const controls = {
  camera: {
    turn: { value: 0.9, min: -3.1, max: 3.1, step: 0.01 },
    height: { value: 2.6, min: 0.5, max: 9, step: 0.1 },
  },
  scene: { floor: '#2b3550', shadows: true },
};

const COUNT = 15;
/** After this many seconds the pendulums are in line again. */
const PERIOD = 40;

export default function setUp(canvas) {
  const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
  renderer.shadowMap.enabled = true;

  const scene = new THREE.Scene();
  scene.background = new THREE.Color('#0d1119');
  scene.fog = new THREE.Fog(scene.background, 9, 19);
  const camera = new THREE.PerspectiveCamera(38, canvas.width / canvas.height);

  const sun = new THREE.DirectionalLight('#fff1dc', 3);
  sun.position.set(-3, 9, 4);
  sun.shadow.mapSize.set(1024, 1024);
  scene.add(sun, new THREE.HemisphereLight('#9db8ff', '#30201a', 1.2));

  const floor = new THREE.Mesh(
    new THREE.CircleGeometry(6.5, 64).rotateX(-Math.PI / 2),
    new THREE.MeshLambertMaterial(),
  );
  floor.receiveShadow = true;
  const steel = new THREE.MeshLambertMaterial({ color: '#8793ad' });
  const beam = new THREE.Mesh(new THREE.BoxGeometry(0.1, 0.1, 7.6), steel);
  beam.position.y = 4;
  scene.add(floor, beam);

  const ball = new THREE.SphereGeometry(0.23, 24, 16);
  const pendulums = Array.from({ length: COUNT }, (_, i) => {
    // Each swings once more in a period than its neighbour, so it is shorter.
    const swings = 24 + i;
    const length = 3.5 * (24 / swings) ** 2;
    const color = new THREE.Color().setHSL(0.03 + (0.75 * i) / COUNT, 0.9, 0.5);
    const bob = new THREE.Mesh(
      ball,
      new THREE.MeshPhongMaterial({ color, shininess: 90, specular: '#888' }),
    );
    bob.position.y = -length;
    bob.castShadow = true;
    const wire = new THREE.CylinderGeometry(0.008, 0.008, length, 5);
    const pivot = new THREE.Group().add(
      bob,
      new THREE.Mesh(wire.translate(0, -length / 2, 0), steel),
    );
    pivot.position.set(0, 4, 3.5 - (7 * i) / (COUNT - 1));
    scene.add(pivot);
    return { pivot, swings };
  });

  return function draw({ seconds, controls }) {
    const phase = (2 * Math.PI * (seconds + 3)) / PERIOD;
    for (const { pivot, swings } of pendulums)
      pivot.rotation.z = 0.5 * Math.cos(swings * phase);

    const { turn, height } = controls.camera;
    camera.position.setFromCylindricalCoords(9.5, turn, height);
    camera.lookAt(0, 1.7, 0);
    floor.material.color.setRGB(...controls.scene.floor, THREE.SRGBColorSpace);
    sun.castShadow = controls.scene.shadows;
    renderer.render(scene, camera);
  };
}
