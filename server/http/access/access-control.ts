import { randomBytes } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { BlockList, isIP } from 'node:net';
import type { Logger } from 'pino';
import { TeleglError } from '../../../protocol/wire/errors.ts';
import type { Settings } from '../../settings.ts';
import type { Store } from '../../store/store.ts';
import { type Claims, expiryIn, givenSecret, ROLES, type Role, signToken, verifyToken } from './tokens.ts';

const STRONG_SECRET_LENGTH = 32;
const INITIAL_TOKEN_SECONDS = 30 * 86400;
const FULL_ACCESS: Claims = { role: 'admin', exp: Number.POSITIVE_INFINITY };

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

function isLoopback(host: string): boolean {
  const address = host.replace(/^\[|\]$/g, '');
  return (
    address === 'localhost' || (isIP(address) > 0 && LOOPBACK.check(address, isIP(address) === 4 ? 'ipv4' : 'ipv6'))
  );
}

const forbidden = (message: string): TeleglError => new TeleglError('FORBIDDEN', message);

/** The flag that would let an origin in. People paste it into a shell, so only a plain origin gets one. */
function flagFor(url: string): string | undefined {
  const origin = URL.canParse(url) ? new URL(url).origin : '';
  return /^https?:\/\/[\w.:[\]-]{1,260}$/.test(origin) ? `--allow-origin ${origin}` : undefined;
}

/** Checks a request's host, origin and token, and signs tokens. */
export class AccessControl {
  private constructor(
    /** With no secret the server needs no tokens, which is allowed only on loopback. */
    private readonly secret: string | undefined,
    private readonly isSecretGenerated: boolean,
    private readonly origins: readonly string[],
  ) {}

  static async open(settings: Settings, log: Logger, store: Store | undefined): Promise<AccessControl> {
    const given = await givenSecret(settings);
    if (given && given.length < STRONG_SECRET_LENGTH)
      log.warn(`a secret of fewer than ${STRONG_SECRET_LENGTH} characters can be guessed from a token`);
    const isSecretGenerated = given === undefined && !isLoopback(settings.host);
    const made = randomBytes(32).toString('base64url');
    return new AccessControl(
      isSecretGenerated ? ((await store?.secret(made)) ?? made) : given,
      isSecretGenerated,
      settings.allowOrigin ?? [],
    );
  }

  /** If the server generated its secret, nobody else can sign a token, so it signs an admin token for its operator. */
  async initialAdminToken(): Promise<string | undefined> {
    return this.isSecretGenerated ? this.sign({ role: 'admin', exp: expiryIn(INITIAL_TOKEN_SECONDS) }) : undefined;
  }

  /** Resolves to undefined on a server with no secret, which uses no tokens. */
  async sign(claims: Claims): Promise<string | undefined> {
    return this.secret && signToken(this.secret, claims);
  }

  /** On a server with no secret, refuses requests from other sites' pages, whether direct or by DNS rebinding. */
  checkHostAndOrigin({ host = '', origin }: IncomingHttpHeaders): void {
    if (this.secret) return;
    const target = URL.canParse(`http://${host}`) ? new URL(`http://${host}`) : undefined;
    const isKnownHost =
      target &&
      (isLoopback(target.hostname) || this.origins.some((each) => new URL(each).hostname === target.hostname));
    if (!isKnownHost) {
      const flag = flagFor(`http://${host}`);
      throw forbidden(
        `this server has no secret, so it answers only to loopback names and those of --allow-origin${flag ? `; to use this name, start it with ${flag}` : ''}`,
      );
    }
    if (origin === undefined || origin === target.origin || this.origins.includes(origin)) return;
    const flag = flagFor(origin);
    throw forbidden(
      flag
        ? `this server has no secret, so it refuses pages of ${new URL(origin).origin}; start it with ${flag}`
        : 'this server has no secret, so it refuses pages with no web origin, such as files; serve the page over HTTP and give its origin to --allow-origin',
    );
  }

  /**
   * Checks the token's role and session. If `session` is undefined, the request concerns all sessions or a new one, so
   * a token that is limited to one session is refused.
   */
  async authorize(token: string | undefined, role: Role, session: string | undefined): Promise<Claims> {
    const claims = await this.requireRole(token, role);
    if (claims.session !== undefined && claims.session !== session)
      throw forbidden(`the token is only for the session ${claims.session}`);
    return claims;
  }

  /** Checks the token's role only. The caller must apply its `session` claim. */
  async requireRole(token: string | undefined, role: Role): Promise<Claims> {
    const claims = this.secret ? await verifyToken(this.secret, token) : FULL_ACCESS;
    if (ROLES.indexOf(claims.role) < ROLES.indexOf(role))
      throw forbidden(`this needs the role ${role}, and the token has ${claims.role}`);
    return claims;
  }
}
