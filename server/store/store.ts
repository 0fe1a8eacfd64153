/** Where a session is: on another server, saved and now this server's to restore, this server's to create, or nowhere. */
export type SessionLocation = { readonly peer: string } | 'saved' | 'free' | 'absent';

export interface LeaseHolder {
  /** Its leases may have passed to others, so it must stop serving them. */
  leasesExpired(): void;
  /** They are its own again, but for these. */
  leasesRenewed(lost: readonly string[]): void;
}

/** Keeps saved sessions and a shared secret, and says which server has a session. Any method may reject. */
export interface Store {
  /** Whether this server may serve the sessions that it has claimed. */
  readonly hasLeases: boolean;
  /** Why the store cannot be used just now, in words that anybody may see. */
  readonly outageReason?: string;
  /** The secret that the first server offered. */
  secret(offered: string): Promise<string>;
  /** Starts taking part, as the server that others reach at this URL. */
  join(url: string, holder: LeaseHolder): Promise<void>;
  /** The URLs of the other servers. */
  peers(): Promise<string[]>;
  /** Takes no lease, so the answer is never `'free'`. */
  locate(name: string): Promise<SessionLocation>;
  /** Takes the session's lease, unless another server has it or the answer is `'absent'`. */
  claim(name: string, mayCreate: boolean): Promise<SessionLocation>;
  release(name: string): Promise<void>;
  /** All or nothing. It also releases the lease. */
  save(name: string, pieces: readonly Uint8Array[]): Promise<void>;
  /** The sessions that this server has saved, and that the store has since thrown out to make room. */
  evicted(): Promise<string[]>;
  load(name: string): Promise<Buffer>;
  /** Removes what was saved. */
  remove(name: string): Promise<void>;
  close(): Promise<void>;
}
