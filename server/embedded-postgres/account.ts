import { execFileSync, spawnSync } from "node:child_process";
import type { Account } from "../files/file-owners";

const NOBODY: Account = { uid: 65_534, gid: 65_534 };

/** PostgreSQL will not run as root. Returns the account to run it as, or null if this process's own will do. */
export function unprivilegedAccount(): Account | null {
  if (process.getuid?.() !== 0) return null;
  for (const name of ["postgres", "nobody"]) {
    const idOf = (flag: string): number =>
      Number(execFileSync("id", [flag, name], { stdio: ["ignore", "pipe", "ignore"] }));
    try {
      return { uid: idOf("-u"), gid: idOf("-g") };
    } catch {
      // No such account: try the next.
    }
  }
  return NOBODY;
}

/** Whether the account can enter a folder, or run a file. */
export function canReach(account: Account | null, path: string): boolean {
  return !account || spawnSync("/bin/sh", ["-c", 'test -x "$0"', path], { ...account, cwd: "/" }).status === 0;
}
