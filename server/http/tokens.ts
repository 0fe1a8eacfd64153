import { readFile } from 'node:fs/promises';
import { errors, jwtVerify, SignJWT } from 'jose';
import { z } from 'zod';
import { badRequest, messageOf, TeleglError } from '../../protocol/errors.ts';
import { sessionNameSchema } from '../../protocol/schemas.ts';

/** Each may do all that those before it may. */
export const ROLES = ['view', 'draw', 'admin'] as const;
export type Role = (typeof ROLES)[number];

const grantSchema = z.object({ role: z.enum(ROLES), session: sessionNameSchema.optional(), exp: z.number() });

/** A token's claims. `exp` is in seconds since 1970. */
export type Grant = z.infer<typeof grantSchema>;

const keyOf = (secret: string): Uint8Array => new TextEncoder().encode(secret);

export const signToken = (secret: string, grant: Grant): Promise<string> =>
  new SignJWT(grant).setProtectedHeader({ alg: 'HS256', typ: 'JWT' }).sign(keyOf(secret));

export const expiryIn = (seconds: number): number => Math.ceil(Date.now() / 1000 + seconds);

/** Rejects with UNAUTHORIZED. No message quotes the token. */
export async function verifyToken(secret: string, token: string | undefined): Promise<Grant> {
  const refuse = (reason: string): never => {
    throw new TeleglError('UNAUTHORIZED', reason);
  };
  if (!token) return refuse('this server needs an access token');
  const { payload } = await jwtVerify(token, keyOf(secret), { algorithms: ['HS256'] }).catch((error) =>
    refuse(error instanceof errors.JWTExpired ? 'the token has expired' : 'the token is not valid for this server'),
  );
  return (
    grantSchema.safeParse(payload).data ??
    refuse(`a token needs the claims exp and role (${ROLES.join(', ')}), and a valid session if it has one`)
  );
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
