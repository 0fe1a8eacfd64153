// Rewrites the files that derive from the command table. It runs from the sources, which may not compile without them.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const bundle = await build({
  entryPoints: ['scripts/derived-files.ts'],
  bundle: true,
  platform: 'node',
  format: 'esm',
  write: false,
});
const { derivedFiles } = await import(`data:text/javascript,${encodeURIComponent(bundle.outputFiles[0].text)}`);
for (const [path, text] of Object.entries(derivedFiles())) writeFileSync(path, text);
