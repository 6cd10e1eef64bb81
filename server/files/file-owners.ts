// A command that root runs in someone else's data folder must leave that folder usable by its owner.
import { lchownSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";

export interface Account {
  readonly uid: number;
  readonly gid: number;
}

/** The path's owner, if this process is root and the owner is not. */
export function otherOwnerOf(path: string): Account | null {
  const found = process.getuid?.() === 0 ? statSync(path, { throwIfNoEntry: false }) : undefined;
  return found && found.uid !== 0 ? { uid: found.uid, gid: found.gid } : null;
}

/** For a file that this process has just made: it gets the owner of the one that it will replace, or of its folder. */
export function matchOwner(made: string, replaces: string = dirname(made)): void {
  const owner = otherOwnerOf(replaces) ?? otherOwnerOf(dirname(made));
  if (owner) lchownSync(made, owner.uid, owner.gid);
}

/** The folder itself goes last, so that a hand-over that was cut short is done again. */
export function handOver(folder: string, { uid, gid }: Account): void {
  for (const path of [...readdirSync(folder, { recursive: true, encoding: "utf8" }), ""])
    lchownSync(join(folder, path), uid, gid);
}
