// Makes, uses and closes three.js contexts: `node --expose-gc churning-client.js [URL]`. Each line of its input is a
// count. It makes that many contexts, and then prints its resident memory in megabytes.
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import * as THREE from 'three';
import { createCanvas } from '../../server/embedded/webgl.ts';

async function renderOnce(url: string | undefined): Promise<void> {
  const canvas = createCanvas(160, 120, url ? { url } : {});
  const renderer = new THREE.WebGLRenderer({ canvas });
  const box = new THREE.Mesh(new THREE.BoxGeometry(), new THREE.MeshLambertMaterial());
  renderer.render(new THREE.Scene().add(box, new THREE.HemisphereLight()), new THREE.PerspectiveCamera().translateZ(3));
  await canvas.frame({ format: 'raw' });
  renderer.dispose();
  await canvas.close();
}

console.log('ready');
for await (const count of createInterface({ input: process.stdin })) {
  for (let done = 0; done < Number(count); done++) await renderOnce(process.argv[2]);
  globalThis.gc?.();
  await setTimeout(1500);
  console.log(process.memoryUsage.rss() / 1e6);
}
