/**
 * Where a session is. `'saved'` means that this server may restore it, `'free'` that it may create it, and `'absent'`
 * that there is none.
 */
export type SessionLocation = { readonly peer: string } | 'saved' | 'free' | 'absent';

export interface LeaseHolder {
  /** Called when the leases may have passed to other servers, so this one must stop serving its sessions. */
  leasesExpired(): void;
  /** Called when the leases are valid again. `lost` names the sessions that other servers took meanwhile. */
  leasesRenewed(lost: readonly string[]): void;
}

/** Keeps saved sessions and a shared secret, and says which server has a session. Any method may reject. */
export interface Store {
  /** Whether this server may serve the sessions that it has claimed. */
  readonly hasLeases: boolean;
  /** Why the store cannot be used at the moment. The text has no address or secret, so it may be shown to anybody. */
  readonly outageReason?: string;
  /** Stores the offered secret unless there is one already, and resolves to the stored one. */
  secret(offered: string): Promise<string>;
  /** Registers this server under the URL at which others reach it, and starts renewing its leases. */
  join(url: string, holder: LeaseHolder): Promise<void>;
  /** The URLs of the other servers. */
  peers(): Promise<string[]>;
  /** Finds a session without taking its lease, so the answer is never `'free'`. */
  locate(name: string): Promise<SessionLocation>;
  /** Takes the session's lease, unless another server has it or the answer is `'absent'`. */
  claim(name: string, mayCreate: boolean): Promise<SessionLocation>;
  release(name: string): Promise<void>;
  /** Saves a session atomically, and releases its lease. */
  save(name: string, pieces: readonly Uint8Array[]): Promise<void>;
  /** The sessions that this server has saved, and that the store has since thrown out to make room. */
  evicted(): Promise<string[]>;
  load(name: string): Promise<Buffer>;
  /** Removes what was saved. */
  remove(name: string): Promise<void>;
  close(): Promise<void>;
}
