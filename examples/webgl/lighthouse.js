// Renders a three.js scene to a PNG, with no server, browser or GPU:
//   node examples/webgl/lighthouse.js [lighthouse.png]
import { writeFile } from 'node:fs/promises';
import { createCanvas } from 'telegl/webgl';
import * as THREE from 'three';

const { seededRandom, smoothstep } = THREE.MathUtils;
const scene = new THREE.Scene();
const haze = new THREE.Color('#ffc9a0');
seededRandom(7);

/** Adds a faceted shape that casts and receives shadows. */
function add(geometry, color, [x, y, z], options = {}) {
  const material = new THREE.MeshStandardMaterial({
    color,
    flatShading: true,
    roughness: 0.85,
    ...options,
  });
  const mesh = new THREE.Mesh(geometry, material);
  mesh.position.set(x, y, z);
  mesh.castShadow = mesh.receiveShadow = true;
  scene.add(mesh);
  return mesh;
}

/** A grid of triangles, each coloured by its height. */
function addSurface(size, cells, heightAt, colorAt, options) {
  const grid = new THREE.PlaneGeometry(size, size, cells, cells);
  const points = grid.rotateX(-Math.PI / 2).attributes.position;
  const jitter = () => ((seededRandom() - 0.5) * 0.7 * size) / cells;
  for (let i = 0; i < points.count; i++) {
    const [x, z] = [points.getX(i) + jitter(), points.getZ(i) + jitter()];
    points.setXYZ(i, x, heightAt(x, z), z);
  }
  const geometry = grid.toNonIndexed();
  const corners = geometry.attributes.position;
  const triangle = new THREE.Triangle();
  const colors = [];
  for (let i = 0; i < corners.count; i += 3) {
    triangle.setFromAttributeAndIndices(corners, i, i + 1, i + 2);
    const rgb = colorAt(triangle.getMidpoint(new THREE.Vector3())).toArray();
    colors.push(...rgb, ...rgb, ...rgb);
  }
  geometry.setAttribute('color', new THREE.Float32BufferAttribute(colors, 3));
  geometry.computeVertexNormals();
  return add(geometry, 'white', [0, 0, 0], { vertexColors: true, ...options });
}

function ground(x, z) {
  const hill = (centreX, centreZ, radius) =>
    1 - smoothstep(Math.hypot(x - centreX, z - centreZ), radius * 0.4, radius);
  const bumps = 0.2 * Math.sin(1.7 * x + z) * Math.cos(1.3 * z - 0.6 * x);
  return 2 * hill(3, 0, 4.5) + 1.9 * hill(-1.5, 0, 8.5) + bumps - 0.7;
}

addSurface(22, 36, ground, ({ y }) => {
  const isRock = y > 1.45 && y < 2.7;
  const color = y < 0.35 ? '#f0d29b' : isRock ? '#9a8c88' : '#76a850';
  return new THREE.Color(color).offsetHSL(0, 0, 0.04 * seededRandom());
});
const sea = addSurface(
  150,
  110,
  () => 0.28 * (seededRandom() - 0.5),
  ({ x, z }) =>
    new THREE.Color('#55d6c8').lerp(
      new THREE.Color('#17568f'),
      smoothstep(Math.hypot(x + 1, z), 6, 13),
    ),
  { roughness: 0.4 },
);
sea.castShadow = false;

// The tower is a stack of bands, with a gallery, a lamp and a roof.
for (let band = 0; band < 5; band++) {
  const radius = 0.85 - 0.07 * band;
  const shape = new THREE.CylinderGeometry(radius - 0.07, radius, 0.9, 12);
  add(shape, band % 2 ? '#d8382f' : '#fff6ea', [3, 3.3 + 0.9 * band, 0]);
}
const glow = { emissive: '#ffc94d', emissiveIntensity: 1.5 };
add(new THREE.CylinderGeometry(0.8, 0.6, 0.2, 12), '#30343f', [3, 7.45, 0]);
add(new THREE.CylinderGeometry(0.4, 0.4, 0.7, 8), 'white', [3, 7.9, 0], glow);
add(new THREE.ConeGeometry(0.65, 0.6, 12), '#d8382f', [3, 8.55, 0]);

const roof = new THREE.CylinderGeometry(0.8, 0.8, 2, 3);
roof.rotateZ(Math.PI / 2).rotateX(-Math.PI / 2);
add(new THREE.BoxGeometry(1.8, 1.3, 1.2), '#fff6ea', [-1.8, 1.55, 2.6]);
add(roof.scale(1, 0.6, 1), '#b8432f', [-1.8, 2.43, 2.6]);
for (const x of [-2.2, -1.4]) {
  add(new THREE.BoxGeometry(0.3, 0.35, 0.1), 'black', [x, 1.75, 3.2], glow);
}

for (let tree = 0; tree < 22; tree++) {
  const [x, z] = [-6 + 5.5 * seededRandom(), -3.5 + 4.8 * seededRandom()];
  const size = 0.6 + 0.5 * seededRandom();
  for (const tier of [0, 1, 2]) {
    const shape = new THREE.ConeGeometry(size * (0.6 - 0.14 * tier), size, 6);
    add(shape, '#2f7350', [x, ground(x, z) + size * (0.5 + 0.45 * tier), z]);
  }
}

scene.add(
  new THREE.Mesh(
    new THREE.SphereGeometry(200),
    new THREE.ShaderMaterial({
      side: THREE.BackSide,
      uniforms: { haze: { value: haze } },
      vertexShader: `
        varying vec3 direction;
        void main() {
          direction = position;
          gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1);
        }`,
      fragmentShader: `
        uniform vec3 haze;
        varying vec3 direction;
        void main() {
          vec3 ray = normalize(direction);
          vec3 sky = mix(haze, vec3(0.8, 0.3, 0.35), smoothstep(0.0, 0.1, ray.y));
          sky = mix(sky, vec3(0.12, 0.13, 0.4), smoothstep(0.02, 0.28, ray.y));
          float toSun = distance(ray, normalize(vec3(-0.62, 0.045, -1.0)));
          sky += vec3(1.0, 0.6, 0.2) * 0.7 * exp(-14.0 * toSun);
          sky += 1.0 - smoothstep(0.03, 0.032, toSun);
          gl_FragColor = linearToOutputTexel(vec4(sky, 1.0));
        }`,
    }),
  ),
);
scene.fog = new THREE.Fog(haze, 28, 85);

const sun = new THREE.DirectionalLight('#ffd2a1', 3.4);
sun.position.set(-22, 11, -3);
sun.castShadow = true;
sun.shadow.mapSize.set(1024, 1024);
sun.shadow.normalBias = 0.06;
Object.assign(sun.shadow.camera, { left: -12, right: 12, top: 12, bottom: -8 });
scene.add(sun, new THREE.HemisphereLight('#c5c4ff', '#a87a68', 1.6));

const canvas = createCanvas(1280, 720);
const camera = new THREE.PerspectiveCamera(36, canvas.width / canvas.height);
camera.position.set(4, 5.6, 22);
camera.lookAt(-0.5, 3.4, 0);

const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
renderer.shadowMap.enabled = true;
renderer.render(scene, camera);
await writeFile(process.argv[2] ?? 'lighthouse.png', await canvas.frame());
