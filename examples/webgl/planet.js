// The scene of planet.html. Nothing in it knows of telegl.
import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';

const { seededRandom } = THREE.MathUtils;
const scene = new THREE.Scene();
seededRandom(11);

/** A texture of horizontal bands, painted on a 2D canvas. */
function bands(count, colorAt) {
  const canvas = document.createElement('canvas');
  [canvas.width, canvas.height] = [4, 512];
  const context = canvas.getContext('2d');
  const gradient = context.createLinearGradient(0, 0, 0, canvas.height);
  for (let i = 0; i <= count; i++) {
    gradient.addColorStop(i / count, colorAt(i / count));
  }
  context.fillStyle = gradient;
  context.fillRect(0, 0, canvas.width, canvas.height);
  const texture = new THREE.CanvasTexture(canvas);
  texture.colorSpace = THREE.SRGBColorSpace;
  return texture;
}

const system = new THREE.Group();
system.rotation.z = 0.3;
scene.add(system);

function add(geometry, options) {
  const material = new THREE.MeshLambertMaterial(options);
  const mesh = new THREE.Mesh(geometry, material);
  mesh.castShadow = mesh.receiveShadow = true;
  system.add(mesh);
  return mesh;
}

add(new THREE.SphereGeometry(1, 96, 48).scale(1, 0.94, 1), {
  map: bands(44, () => {
    const shade = seededRandom();
    return `hsl(${14 + 26 * shade} 68% ${52 + 26 * shade}%)`;
  }),
});

// A lathe's texture runs along its profile, so the bands become rings.
const profile = [new THREE.Vector2(2.35, 0), new THREE.Vector2(1.3, 0)];
const dust = bands(70, (across) => {
  const isGap = across % 1 === 0 || Math.abs(across - 0.3) < 0.025;
  const alpha = isGap ? 0 : 0.4 + 0.6 * seededRandom();
  return `hsl(${30 + 15 * across} 45% ${62 + 22 * seededRandom()}% / ${alpha})`;
});
const rings = add(new THREE.LatheGeometry(profile, 160), {
  map: dust,
  emissive: '#17121c',
  transparent: true,
  side: THREE.DoubleSide,
});
rings.castShadow = false;

const moons = [
  { color: '#9fd8e8', radius: 0.11, orbit: 2.8, seconds: 23, start: 0.7 },
  { color: '#d9c8f0', radius: 0.07, orbit: 3.3, seconds: 37, start: 3.6 },
].map((moon) => ({
  ...moon,
  mesh: add(new THREE.SphereGeometry(moon.radius), { color: moon.color }),
}));

const stars = Array.from({ length: 2500 }, () =>
  new THREE.Vector3().setFromSphericalCoords(
    60,
    Math.acos(2 * seededRandom() - 1),
    2 * Math.PI * seededRandom(),
  ),
);
scene.add(
  new THREE.Points(
    new THREE.BufferGeometry().setFromPoints(stars),
    new THREE.PointsMaterial({ color: '#b9bde8', size: 0.3 }),
  ),
);

const sun = new THREE.DirectionalLight('#fff4e2', 3.6);
sun.position.set(-8, 2.5, 4);
sun.castShadow = true;
sun.shadow.mapSize.set(1024, 1024);
sun.shadow.normalBias = 0.03;
Object.assign(sun.shadow.camera, { left: -3, right: 3, top: 2, bottom: -2 });
scene.add(sun, new THREE.AmbientLight('#6f6cff', 0.25));

// The canvas is transparent, so the page's own background shows through.
const renderer = new THREE.WebGLRenderer({ alpha: true, antialias: true });
renderer.shadowMap.enabled = true;
document.body.append(renderer.domElement);

const camera = new THREE.PerspectiveCamera(32);
camera.position.set(0, 2.1, 6.6);
const controls = new OrbitControls(camera, renderer.domElement);
[controls.minDistance, controls.maxDistance] = [3, 20];

function resize() {
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
}
addEventListener('resize', resize);
resize();

renderer.setAnimationLoop(() => {
  for (const { mesh, orbit, seconds, start } of moons) {
    const angle = start + (2 * Math.PI * Date.now()) / (1000 * seconds);
    mesh.position.setFromCylindricalCoords(orbit, angle, 0);
  }
  renderer.render(scene, camera);
});
