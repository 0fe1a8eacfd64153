// A whole program that renders one scene to a file: `node one-picture.js SCENE FILE [URL]`.
import { writeFile } from 'node:fs/promises';
import { createCanvas } from '../../server/embedded/webgl.ts';
import type { SetUp } from './scenes/scene.ts';

const [name, file, url] = process.argv.slice(2);
const scene: { default: SetUp } = await import(new URL(`scenes/${name}.js`, import.meta.url).href);
const canvas = createCanvas(1280, 720, url ? { url } : {});
scene.default(canvas).frame(1);
await writeFile(file, await canvas.frame());
await canvas.close();
