import { StartupError } from "#kernel";
import { type PlannedMigration, refuseEdited } from "#kernel/internal";
import type { Snapshot } from "./manifest";

export interface RestorablePart extends Snapshot {
  /** `file` names the table's rows in the backup. */
  readonly tables: (Snapshot["tables"][number] & { readonly file: number })[];
}

/** What these migrations can build tables for. Throws unless that is all of the backup, apart from ignored modules. */
export function restorablePart(
  { migrations: applied, checksums, tables, sequences }: Snapshot,
  migrations: readonly PlannedMigration[],
  ignoredModules: readonly string[],
): RestorablePart {
  const isLoaded = (module: string): boolean => migrations.some(({ name }) => name.startsWith(`${module}/`));
  const leftOut = ignoredModules.filter((module) => !isLoaded(module));
  const isKept = (name: string): boolean => !leftOut.includes(/\w+(?="?[./])/.exec(name)?.[0] ?? "");
  const unknown = applied.filter(isKept).find((name) => !migrations.some((known) => known.name === name));
  if (unknown)
    throw new StartupError(
      `the backup was taken by a newer Foyer, or with a module that is not loaded (it has ${unknown}); restore it with that`,
    );
  refuseEdited(
    applied.map((name) => ({ name, checksum: checksums?.[name] })),
    migrations,
  );
  return {
    migrations: applied.filter(isKept),
    tables: tables.map((table, file) => ({ ...table, file })).filter(({ name }) => isKept(name)),
    sequences: sequences.filter(({ name }) => isKept(name)),
  };
}
