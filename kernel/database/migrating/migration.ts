import { createHash } from "node:crypto";
import type { ClientBase } from "pg";

export interface Migration {
  /** Four digits and some words, as in `0002-bicycle-sizes`. A module's migrations run in name order. */
  readonly name: string;
  readonly sql: string;
  /** Other modules' migrations that must run first, each as `module/name`. */
  readonly after?: readonly string[];
  /** Promises that the previous release still works once this has run, and so lets it start. */
  readonly additive?: boolean;
  /** Runs after `sql` in the same transaction, for a change to data that SQL cannot work out. */
  finish?(client: ClientBase): Promise<void>;
}

/** A migration in the list of all that a process knows. Its name is the one that the database records. */
export interface PlannedMigration extends Migration {
  /** Unset for Foyer's own. */
  readonly outsideModule?: string;
  /** Counts the releases that brought migrations. Without it, each upgrade that applies any counts as one. */
  readonly release?: number;
}

/** Indentation is left out, as a formatter may change it. So is `finish`, whose text depends on the compiler. */
export function checksumOf({ sql }: Migration): string {
  return createHash("sha256")
    .update(sql.trim().replace(/\s*\n\s*/g, "\n"))
    .digest("hex")
    .slice(0, 32);
}
