// The schemas that check what strangers send. The client does not include them.
import { z } from 'zod';
import { badRequest } from './errors.ts';
import { explainIssue } from './explanations.ts';
import { API_NAMES, type Hello, INPUT_TYPES, type Input } from './messages.ts';
import { BUFFERS, FRAME_FORMATS, type FramebufferConfig, type FrameOptions, SESSION_NAME } from './options.ts';

const side = z.int().min(1);
const offset = z.int32();

export const framebufferSchema = z.strictObject({
  width: side.optional(),
  height: side.optional(),
  color: z.enum(['rgba8', 'rgb8', 'rgb565', 'index8']).optional(),
  depthBits: z.literal([0, 16, 24]).optional(),
  stencilBits: z.int().min(0).max(8).optional(),
  accumBits: z.literal([0, 16]).optional(),
  doubleBuffer: z.boolean().optional(),
  stereo: z.boolean().optional(),
  auxBuffers: z.int().min(0).max(4).optional(),
}) satisfies z.ZodType<Partial<FramebufferConfig>>;

export const frameSchema = z.strictObject({
  format: z.enum(FRAME_FORMATS).optional(),
  quality: z.int().min(1).max(100).optional(),
  buffer: z.enum(BUFFERS).optional(),
  alpha: z.boolean().optional(),
}) satisfies z.ZodType<FrameOptions>;

export const sessionNameSchema = z.string().regex(SESSION_NAME, 'a session name is 1 to 64 letters, digits, _ or -');

export const countSchema = z.int().min(0);

/** Unknown keys are ignored, so that a later client can talk to this server. */
export const helloSchema = z.object({
  token: z.string().optional(),
  api: z.enum(API_NAMES).optional(),
  framebuffer: framebufferSchema.optional(),
  create: z.boolean().optional(),
  temporary: z.boolean().optional(),
  window: z.strictObject({ x: offset, y: offset, width: side, height: side }).optional(),
  key: z.string().min(16).max(128).optional(),
  resume: countSchema.optional(),
  watch: z.boolean().optional(),
  alpha: z.boolean().optional(),
  accepts: z.array(z.string()).optional(),
}) satisfies z.ZodType<Hello>;

const [word, amount, flag] = [z.string().max(64).optional(), z.number().optional(), z.boolean().optional()];

export const inputSchema = z.object({
  type: z.enum(INPUT_TYPES),
  x: z.number(),
  y: z.number(),
  pointerId: amount,
  pointerType: word,
  button: amount,
  buttons: amount,
  deltaX: amount,
  deltaY: amount,
  key: word,
  code: word,
  repeat: flag,
  shiftKey: flag,
  ctrlKey: flag,
  altKey: flag,
  metaKey: flag,
}) satisfies z.ZodType<Input>;

/** Throws BAD_REQUEST, naming the first field at fault and what it allows. */
export function validate<T>(schema: z.ZodType<T>, value: unknown, subject: string): T {
  const parsed = schema.safeParse(value, { reportInput: true });
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  throw badRequest(`${issue.path.length > 0 ? issue.path.join('.') : subject}: ${explainIssue(schema, issue)}`);
}
