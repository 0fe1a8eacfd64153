// The playground's examples. A file that ends in .frag is a fragment shader, and any other is a module.

export interface Entry {
  readonly label: string;
  /** The file's path under /examples/. */
  readonly file: string;
  readonly group: 'WebGL' | 'OpenGL 1.1';
}

/** The playground opens on the first. */
export const CATALOGUE: Readonly<Record<string, Entry>> = {
  pendulums: { label: 'three.js', file: 'webgl/pendulums.js', group: 'WebGL' },
  sunset: { label: 'Fragment shader', file: 'webgl/sunset.frag', group: 'WebGL' },
  points: { label: 'Plain WebGL 2', file: 'webgl/points.js', group: 'WebGL' },
  clear: { label: 'Clearing', file: 'clear.js', group: 'OpenGL 1.1' },
  gears: { label: 'Gears', file: 'gears.js', group: 'OpenGL 1.1' },
  textured: { label: 'Textures', file: 'textured.js', group: 'OpenGL 1.1' },
  windows: { label: 'Windows', file: 'windows.js', group: 'OpenGL 1.1' },
};

export const isShader = ({ file }: Entry): boolean => file.endsWith('.frag');
