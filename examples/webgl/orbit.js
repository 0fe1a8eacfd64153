// A three.js program on the server, which anyone who watches can turn.
// OrbitControls is three.js's own, and gets the viewers' drags as DOM events.
//   node examples/webgl/orbit.js [URL] [TOKEN]
import { createCanvas, install } from 'telegl/webgl';
import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';

const [url = 'http://127.0.0.1:8080', token] = process.argv.slice(2);
// The animation loop needs requestAnimationFrame.
install();
const canvas = createCanvas(960, 540, { url, token, session: 'orbit' });
const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });

const scene = new THREE.Scene();
scene.background = new THREE.Color('#141a28');
const lamp = new THREE.DirectionalLight('#ffffff', 2.5);
lamp.position.set(3, 5, 4);
scene.add(
  lamp,
  new THREE.HemisphereLight('#a8c4ff', '#40281c', 1.5),
  new THREE.GridHelper(8, 16, '#56627a', '#283143').translateY(-1.8),
  new THREE.Mesh(
    new THREE.TorusKnotGeometry(1, 0.32, 200, 24),
    new THREE.MeshStandardMaterial({ color: '#ff8a3d', roughness: 0.35 }),
  ),
);

const camera = new THREE.PerspectiveCamera(40, canvas.width / canvas.height);
camera.position.set(0, 2, 7);
const controls = new OrbitControls(camera, canvas);

// A picture is drawn only when something has changed.
let isStale = true;
const redraw = () => {
  isStale = true;
};
controls.addEventListener('change', redraw);
canvas.addEventListener('webglcontextrestored', redraw);
renderer.setAnimationLoop(() => {
  if (isStale) renderer.render(scene, camera);
  isStale = false;
});

const page = `${url.replace(/^ws/, 'http').replace(/\/+$/, '')}/view/orbit`;
console.log(`Drag and scroll at ${page}, and stop with Ctrl+C.`);
process.once('SIGINT', () => canvas.close().then(() => process.exit()));
