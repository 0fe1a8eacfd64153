import { readFile } from 'node:fs/promises';
import { errors, jwtVerify, SignJWT } from 'jose';
import { z } from 'zod';
import { badRequest, messageOf, TeleglError } from '../../../protocol/wire/errors.ts';
import { sessionNameSchema } from '../../../protocol/wire/schemas.ts';

/** Each role includes the rights of those before it. */
export const ROLES = ['view', 'draw', 'admin'] as const;
export type Role = (typeof ROLES)[number];

const claimsSchema = z.object({ role: z.enum(ROLES), session: sessionNameSchema.optional(), exp: z.number() });

/** A token's claims. `exp` is in seconds since 1970. */
export type Claims = z.infer<typeof claimsSchema>;

/**
 * How far the clock of a token's maker may be ahead of ours. A token is used as soon as it is made, so without this a
 * small difference would refuse every token that has `nbf`.
 */
const CLOCK_LEEWAY_SECONDS = 60;

const keyOf = (secret: string): Uint8Array => new TextEncoder().encode(secret);

export const signToken = (secret: string, claims: Claims): Promise<string> =>
  new SignJWT(claims).setProtectedHeader({ alg: 'HS256', typ: 'JWT' }).sign(keyOf(secret));

export const expiryIn = (seconds: number): number => Math.ceil(Date.now() / 1000 + seconds);

/** Why jose refused a token. It reads the claims only once the signature is known to be right. */
function causeOf(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'the token has expired';
  if (error instanceof errors.JWTClaimValidationFailed) {
    const { claim, reason, payload } = error;
    if (reason !== 'check_failed') return `the token's ${claim} must be a number of seconds since 1970`;
    const ahead = Math.ceil(Number(payload.nbf) - Date.now() / 1000);
    return `the token is not valid yet: its nbf is ${ahead} s ahead of the server's clock, and ${CLOCK_LEEWAY_SECONDS} s are allowed`;
  }
  if (error instanceof errors.JOSEAlgNotAllowed) return "the token's algorithm (alg) must be HS256";
  if (error instanceof errors.JWSSignatureVerificationFailed)
    return "the token's signature does not match this server's secret";
  if (error instanceof errors.JOSENotSupported)
    return "the token's header needs an extension (crit) that is not supported";
  return 'the token is malformed: a JWT is three base64url parts with dots between them, and nothing around them';
}

const CLAIM_RULES: Record<keyof Claims, string> = {
  role: `the token needs the claim role, which is one of ${ROLES.join(', ')}`,
  session: "the token's session must be 1 to 64 letters, digits, _ or -",
  exp: 'the token needs the claim exp, in seconds since 1970',
};

/** Rejects with UNAUTHORIZED. No message quotes the token. */
export async function verifyToken(secret: string, token: string | undefined): Promise<Claims> {
  const refuse = (reason: string): never => {
    throw new TeleglError('UNAUTHORIZED', reason);
  };
  if (!token) return refuse('this server needs an access token');
  const { payload } = await jwtVerify(token, keyOf(secret), {
    algorithms: ['HS256'],
    clockTolerance: CLOCK_LEEWAY_SECONDS,
  }).catch((error) => refuse(causeOf(error)));
  const parsed = claimsSchema.safeParse(payload);
  if (!parsed.success) return refuse(CLAIM_RULES[parsed.error.issues[0].path[0] as keyof Claims]);
  return parsed.data.exp * 1000 > Date.now() ? parsed.data : refuse('the token has expired');
}

export async function givenSecret({
  secret,
  secretFile,
}: {
  secret?: string;
  secretFile?: string;
}): Promise<string | undefined> {
  if (secretFile === undefined) return secret;
  if (secret !== undefined) throw badRequest('give --secret or --secret-file, not both');
  const bytes = await readFile(secretFile).catch((error) =>
    Promise.reject(badRequest(`cannot read --secret-file: ${messageOf(error)}`)),
  );
  // Editors add a line break and a byte-order mark, and PowerShell writes UTF-16. None of that is part of the secret.
  const text = new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes).trim();
  if (text === '') throw badRequest(`--secret-file ${secretFile} is empty`);
  if (text.includes('\ufffd'))
    throw badRequest(`--secret-file ${secretFile} is not text; write the secret in hexadecimal or base64`);
  return text;
}
