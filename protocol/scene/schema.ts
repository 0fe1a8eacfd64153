// The JSON schema that a scene's "$schema" can point to, so that editors complete and check it.
import { z } from 'zod';
import { GL } from '../gl/constants.ts';
import { framebufferSchema } from '../wire/schemas.ts';
import { IMAGE_CALLS, SCENE_PARAMS, spellingsOf } from './methods.ts';

const TERM = '\\s*([A-Z][A-Z\\d_]*|-?0[xX][\\da-fA-F]+)\\s*';

const ref = (name: string): object => ({ $ref: `#/definitions/${name}` });

const objectWith = (key: string, description: string): object => ({
  type: 'object',
  properties: { [key]: { type: 'string', description } },
  required: [key],
});

/** The calls that have the same parameters share a rule, which keeps the schema short. */
function argumentRules(): object[] {
  const groups = new Map<string, { names: string[]; items: object[] }>();
  for (const [name, params] of SCENE_PARAMS) {
    const items = params.map((title, i) => ({
      title,
      allOf: [ref(i === params.length - 1 && IMAGE_CALLS.includes(name) ? 'pixels' : 'argument')],
    }));
    const key = JSON.stringify(items);
    groups.set(key, { names: [...(groups.get(key)?.names ?? []), ...spellingsOf(name)], items });
  }
  return Array.from(groups.values(), ({ names, items }) => ({
    if: { items: [{ enum: names }] },
    // biome-ignore lint/suspicious/noThenProperty: it is a keyword of JSON Schema.
    then: { items: [{}, ...items], minItems: items.length + 1, maxItems: items.length + 1 },
  }));
}

export function sceneJsonSchema(): object {
  const framebuffer = z.toJSONSchema(framebufferSchema, { target: 'draft-7' });
  return {
    ...framebuffer,
    title: 'A telegl scene',
    // These two keys are for Visual Studio Code.
    allowComments: true,
    allowTrailingCommas: true,
    properties: {
      $schema: { type: 'string' },
      ...framebuffer.properties,
      calls: { type: 'array', items: ref('call') },
    },
    required: ['calls'],
    definitions: {
      call: {
        type: 'array',
        minItems: 1,
        items: [{ enum: [...SCENE_PARAMS.keys()].flatMap(spellingsOf) }],
        allOf: argumentRules(),
      },
      scalar: {
        anyOf: [
          { type: 'number' },
          { type: 'boolean' },
          { enum: Object.keys(GL) },
          // This also takes C spellings, hexadecimal numbers, and several joined by |.
          { type: 'string', pattern: `^${TERM}(\\|${TERM})*$` },
        ],
      },
      argument: {
        anyOf: [
          ref('scalar'),
          { type: 'null' },
          { type: 'array', items: ref('scalar') },
          objectWith('base64', 'Bytes'),
        ],
      },
      pixels: {
        anyOf: [
          ref('argument'),
          objectWith('image', 'The name or the data URL of a PNG, JPEG or WebP'),
          { type: 'string' },
        ],
      },
    },
  };
}
