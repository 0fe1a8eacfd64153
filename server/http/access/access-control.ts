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

/** Decides who may do what. */
export class AccessControl {
  private constructor(
    /** Without one the server is open, which only a loopback server can be. */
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

  /** If the server made its secret, nobody else can make a token, so it makes the first. */
  async initialAdminToken(): Promise<string | undefined> {
    return this.isSecretGenerated ? this.sign({ role: 'admin', exp: expiryIn(INITIAL_TOKEN_SECONDS) }) : undefined;
  }

  /** An open server has no tokens. */
  async sign(claims: Claims): Promise<string | undefined> {
    return this.secret && signToken(this.secret, claims);
  }

  /** Keeps other sites' pages from an open server, whether they call it directly or point a name of theirs at it. */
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

  /** With no `session`, the deed concerns all sessions or a new one, so a token for one session is not enough. */
  async authorize(token: string | undefined, role: Role, session: string | undefined): Promise<Claims> {
    const claims = await this.requireRole(token, role);
    if (claims.session !== undefined && claims.session !== session)
      throw forbidden(`the token is only for the session ${claims.session}`);
    return claims;
  }

  /** Checks the role, and leaves the session to the caller. */
  async requireRole(token: string | undefined, role: Role): Promise<Claims> {
    const claims = this.secret ? await verifyToken(this.secret, token) : FULL_ACCESS;
    if (ROLES.indexOf(claims.role) < ROLES.indexOf(role))
      throw forbidden(`this needs the role ${role}, and the token has ${claims.role}`);
    return claims;
  }
}
