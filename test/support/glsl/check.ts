// Holds an implementation of WebGL to the interpreter.
import { expect } from 'vitest';
import { disagreements, type Job, jobOf, predict, type ShaderCase } from './shader-case.ts';
import { shrink } from './shrink.ts';

export type Draw = (job: Job) => number[][] | Promise<number[][]>;

export const STAGES = ['vertex', 'fragment'] as const;

/** `usual` seeds from 0, or as SHADER_SEEDS says: `500` for the first 500, or `500-600` for those from 500 to 599. */
export function shaderSeeds(usual: number): number[] {
  const [end, first = 0] = (process.env.SHADER_SEEDS ?? `${usual}`).split('-').map(Number).reverse();
  if (!(end > first)) throw new Error('SHADER_SEEDS must be a count such as 500, or a range such as 500-600');
  return Array.from({ length: end - first }, (_, i) => first + i);
}

/** Gives what the interpreter expected. With SHADER_SHRINK set, a shader that disagrees is first cut down. */
export async function expectAgreement(shader: ShaderCase, draw: Draw) {
  const compare = async (body: string) => {
    const job = jobOf({ ...shader, body });
    const expected = predict(job);
    const isKnown = expected.some((results) => results !== undefined);
    return { expected, wrong: isKnown ? disagreements(expected, await draw(job)) : [] };
  };
  const { expected, wrong } = await compare(shader.body);
  if (!wrong.length) return expected;
  const stillFails = (body: string) =>
    compare(body).then(
      (result) => result.wrong.length > 0,
      () => false,
    );
  const body = process.env.SHADER_SHRINK ? await shrink(shader.body, stillFails) : shader.body;
  const uniforms = Object.entries(shader.uniforms).filter(([name]) => body.includes(name.match(/\w+/)[0]));
  const inputs = uniforms.slice(0, 40).map(([name, values]) => `${name} = ${values}`);
  const first = (await compare(body)).wrong.slice(0, 4).map((each) => JSON.stringify(each));
  expect.fail([...first, body, ...inputs].join('\n'));
}
