import { expect, test } from 'vitest';
import { colorAt } from '../../../support/pixels.ts';
import { randomSource, seeds } from '../../../support/random.ts';
import { sharedServer } from '../../../support/server.ts';

const { context } = sharedServer();
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const unit = (v) => v.slice(0, 3).map((value) => value / Math.sqrt(dot(v, v)));

/** The equation of section 2.13.1, term by term. */
function litColor({ lights, material, ambient, isLocalViewer }, position, normal) {
  const color = [0, 1, 2].map((c) => material.EMISSION[c] + material.AMBIENT[c] * ambient[c]);
  for (const light of lights) {
    const isPositional = light.POSITION[3] !== 0;
    const offset = isPositional
      ? position.map((value, i) => light.POSITION[i] / light.POSITION[3] - value)
      : light.POSITION;
    const [toLight, distance] = [unit(offset), Math.sqrt(dot(offset, offset))];
    const attenuation = isPositional
      ? 1 /
        (light.CONSTANT_ATTENUATION + light.LINEAR_ATTENUATION * distance + light.QUADRATIC_ATTENUATION * distance ** 2)
      : 1;
    const cosine = Math.max(0, -dot(toLight, unit(light.SPOT_DIRECTION)));
    const spot =
      light.SPOT_CUTOFF === 180
        ? 1
        : cosine >= Math.cos((light.SPOT_CUTOFF * Math.PI) / 180)
          ? cosine ** light.SPOT_EXPONENT
          : 0;
    const toViewer = isLocalViewer ? unit(position).map((value) => -value) : [0, 0, 1];
    const diffuse = Math.max(0, dot(normal, toLight));
    const specular =
      diffuse > 0
        ? Math.max(0, dot(normal, unit(toLight.map((value, i) => value + toViewer[i])))) ** material.SHININESS
        : 0;
    for (let c = 0; c < 3; c++) {
      color[c] +=
        attenuation *
        spot *
        (material.AMBIENT[c] * light.AMBIENT[c] +
          diffuse * material.DIFFUSE[c] * light.DIFFUSE[c] +
          specular * material.SPECULAR[c] * light.SPECULAR[c]);
    }
  }
  return [...color, material.DIFFUSE[3]].map((value) => 255 * Math.min(1, value));
}

test('the generated vertex routines light as the specification does', async () => {
  for (const seed of seeds(120)) {
    const { int, real, reals, pick, chance } = randomSource(seed);
    const gl = await context({ width: 1, height: 1 });
    const lights = Array.from({ length: pick(0, 1, 2, 3, 8) }, () => ({
      AMBIENT: reals(4, 0, 0.1),
      DIFFUSE: reals(4, 0, 0.6),
      SPECULAR: reals(4),
      POSITION: [...reals(3, -2, 2), pick(0, 1, 2)],
      SPOT_DIRECTION: reals(3, -1, 1),
      SPOT_EXPONENT: pick(0, real(0, 4)),
      SPOT_CUTOFF: pick(180, real(40, 90)),
      CONSTANT_ATTENUATION: real(0.5, 1),
      LINEAR_ATTENUATION: real(),
      QUADRATIC_ATTENUATION: real(),
    }));
    const materials = [0, 1].map(() => ({
      EMISSION: reals(4, 0, 0.2),
      AMBIENT: reals(4),
      DIFFUSE: reals(4),
      SPECULAR: pick(reals(4), [0, 0, 0, 1]),
      SHININESS: pick(0, real(0, 5), 128),
    }));
    const [ambient, isLocalViewer, isBack, tracked, color] = [
      reals(4, 0, 0.3),
      chance(),
      chance(),
      pick('', 'EMISSION', 'SPECULAR', 'DIFFUSE'),
      reals(4, 0, 0.7),
    ];
    for (const [i, light] of lights.entries()) {
      gl.enable(gl.LIGHT7 - i);
      for (const [name, value] of Object.entries(light)) gl.lightfv(gl.LIGHT7 - i, gl[name], [value].flat());
    }
    for (const [side, material] of materials.entries()) {
      for (const [name, value] of Object.entries(material)) gl.materialfv(gl.FRONT + side, gl[name], [value].flat());
    }
    gl.lightModelfv(gl.LIGHT_MODEL_AMBIENT, ambient);
    gl.lightModeli(gl.LIGHT_MODEL_LOCAL_VIEWER, isLocalViewer);
    gl.lightModeli(gl.LIGHT_MODEL_TWO_SIDE, isBack || chance());
    if (tracked) gl.colorMaterial(gl.FRONT_AND_BACK, gl[tracked]);
    for (const cap of [gl.LIGHTING, gl.NORMALIZE, ...(tracked ? [gl.COLOR_MATERIAL] : [])]) gl.enable(cap);

    const [normal, stretch, position] = [reals(3, -1, 1), int(1, 3), [0, 0.9, real(-0.9, 0.9)]];
    gl.scalef(stretch, 1, 1);
    gl.shadeModel(gl.FLAT);
    gl.frontFace(isBack ? gl.CW : gl.CCW);
    gl.color4fv(color);
    gl.normal3fv(normal);
    gl.begin(gl.TRIANGLES);
    for (const vertex of [[-1, -1, 0], [1, -1, 0], position]) gl.vertex3fv(vertex);
    gl.end();

    const eyeNormal = unit([normal[0] / stretch, normal[1], normal[2]]).map((value) => (isBack ? -value : value));
    const expected = litColor(
      { lights, ambient, isLocalViewer, material: { ...materials[Number(isBack)], [tracked]: color } },
      position,
      eyeNormal,
    );
    const actual = await colorAt(gl);
    expect(
      Math.max(...actual.map((level, c) => Math.abs(level - expected[c]))),
      `seed ${seed}: ${actual} against ${expected}`,
    ).toBeLessThan(0.55);
    await gl.close();
  }
});
