// A light three.js page: a turning knot under OrbitControls. A square in its corner shows how often it has been
// dragged.
import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';

const renderer = new THREE.WebGLRenderer({ antialias: true });
renderer.setSize(innerWidth, innerHeight);
document.body.append(renderer.domElement);

const camera = new THREE.PerspectiveCamera(40, innerWidth / innerHeight).translateZ(9);
new OrbitControls(camera, renderer.domElement).enablePan = false;
const material = new THREE.MeshPhongMaterial({ color: 0xff8a3d });
const knot = new THREE.Mesh(new THREE.TorusKnotGeometry(1, 0.35, 128, 16), material);
const scene = new THREE.Scene().add(knot, new THREE.HemisphereLight(), new THREE.DirectionalLight(0xffffff, 2));

const draggedAt: number[] = [];
Object.assign(window, { draggedAt });
addEventListener('pointermove', ({ buttons }) => buttons && draggedAt.push(performance.now()));

renderer.setAnimationLoop((time) => {
  knot.rotation.y = time / 1000;
  renderer.setScissorTest(false);
  renderer.setClearColor(0x203040);
  renderer.render(scene, camera);
  renderer.setScissorTest(true);
  renderer.setScissor(0, innerHeight - 32, 32, 32);
  renderer.setClearColor(0x101010 * draggedAt.length);
  renderer.clear();
});
