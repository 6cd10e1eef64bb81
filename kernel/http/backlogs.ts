import type { Bounds } from "./allowance";

interface Backlog {
  bytes: number;
  readonly drop: () => void;
}

interface Account {
  bytes: number;
  /** The one that has waited longest comes first. */
  readonly backlogs: Set<Backlog>;
}

/**
 * Bytes that wait for readers. They exist already and cannot be refused, so room is made instead:
 * the address that holds most loses the reader that has been behind for longest.
 */
export class Backlogs {
  private bytes = 0;
  private readonly accounts = new Map<string, Account>();

  constructor(private readonly bounds: Bounds) {}

  /** Returns the function by which one reader's backlog reports its size. It must end by reporting 0. */
  track(address: string, drop: () => void): (bytes: number) => void {
    const backlog = { bytes: 0, drop };
    return (bytes) => {
      const grew = bytes > backlog.bytes;
      this.resize(address, backlog, bytes);
      if (grew) this.makeRoom(address);
    };
  }

  private resize(address: string, backlog: Backlog, bytes: number): void {
    if (bytes === backlog.bytes) return;
    const account = this.accounts.get(address) ?? { bytes: 0, backlogs: new Set() };
    account.bytes += bytes - backlog.bytes;
    this.bytes += bytes - backlog.bytes;
    backlog.bytes = bytes;
    if (bytes > 0) account.backlogs.add(backlog);
    else account.backlogs.delete(backlog);
    if (account.bytes > 0) this.accounts.set(address, account);
    else this.accounts.delete(address);
  }

  private makeRoom(address: string): void {
    while ((this.accounts.get(address)?.bytes ?? 0) > this.bounds.perAddress) this.dropOldestOf(address);
    while (this.bytes > this.bounds.total) {
      const [heaviest] = [...this.accounts].reduce((most, next) => (next[1].bytes > most[1].bytes ? next : most));
      this.dropOldestOf(heaviest);
    }
  }

  private dropOldestOf(address: string): void {
    const [oldest] = this.accounts.get(address)?.backlogs ?? [];
    if (!oldest) return;
    this.resize(address, oldest, 0);
    oldest.drop();
  }
}
