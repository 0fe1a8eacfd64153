// The JSON schemas that check requests and make /openapi.json.
import { z } from 'zod';
import { FRAME_FORMATS, type FrameFormat } from '../../protocol/wire/options.ts';
import { framebufferSchema, frameSchema, sessionNameSchema } from '../../protocol/wire/schemas.ts';
import { FAILURE_CODES } from './failures.ts';

function jsonSchema(schema: z.ZodType): object {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { target: 'draft-7' });
  return rest;
}

export const MEDIA_TYPES: Record<FrameFormat, string> = {
  png: 'image/png',
  jpeg: 'image/jpeg',
  jpg: 'image/jpeg',
  webp: 'image/webp',
  raw: 'application/octet-stream',
};

const sceneError = z.object({ index: z.int(), call: z.string(), code: z.int(), message: z.string() });
const failure = z.object({
  error: z.object({ code: z.enum(FAILURE_CODES), message: z.string(), errors: z.array(sceneError).optional() }),
});

const summarySchema = z.object({
  name: z.string(),
  framebuffer: framebufferSchema.required(),
  clients: z.int(),
  viewers: z.int(),
  createdAt: z.string(),
});

export const SCHEMAS = {
  failure: { default: jsonSchema(failure.describe('A failure')) },
  name: jsonSchema(z.object({ name: sessionNameSchema })),
  frameQuery: jsonSchema(frameSchema),
  scene: jsonSchema(framebufferSchema.extend({ calls: z.array(z.array(z.unknown())) })),
  sessions: jsonSchema(z.object({ sessions: z.array(summarySchema) }).describe('The sessions')),
  token: jsonSchema(z.object({ token: z.string().optional() }).describe('The token, unless the server is open')),
  status: jsonSchema(z.object({ status: z.literal('ok') }).describe('All is well')),
  picture: {
    description: 'The picture',
    content: Object.fromEntries(
      FRAME_FORMATS.map((format) => [MEDIA_TYPES[format], { schema: { type: 'string', format: 'binary' } }]),
    ),
  },
};
