import { join, type Module, type ModuleSet, raw, StartupError, sql } from "#kernel";
import type { Database } from "#kernel/internal";

/** The built-in modules that can be switched off. The rest are always on. */
export const DOMAINS: readonly string[] = ["appointments", "catalog", "events", "social", "stays"];

export interface DomainChoice {
  /** The domains that are not served. */
  readonly off: readonly string[];
  /** Those of them that may hold data all the same. */
  readonly leftWithData: readonly string[];
}

export const ALL_DOMAINS: DomainChoice = { off: [], leftWithData: [] };

/** From FOYER_DOMAINS, which is undefined for all of them, and FOYER_IGNORED_MODULES. */
export function chooseDomains(named: readonly string[] | undefined, ignored: readonly string[]): DomainChoice {
  const wanted = named?.map((name) => name.toLowerCase()) ?? DOMAINS;
  const unknown = wanted.join() === "none" ? undefined : wanted.find((name) => !DOMAINS.includes(name));
  if (unknown !== undefined || wanted.length === 0)
    throw new StartupError(
      `FOYER_DOMAINS names "${unknown ?? ""}", but must be none, or some of ${DOMAINS.join(", ")} (catalog is tours, and stays is hotels)`,
    );
  const off = DOMAINS.filter((name) => !wanted.includes(name));
  return { off, leftWithData: off.filter((name) => ignored.includes(name)) };
}

export function requireNeededDomains(active: readonly Module[], { off }: DomainChoice): void {
  for (const { name, requires = [] } of active) {
    const needed = requires.find((other) => off.includes(other));
    if (needed) throw new StartupError(`the module ${name} needs ${needed}; add ${needed} to FOYER_DOMAINS`);
  }
}

/** Rows in any of its tables, or a job that is still to run. A table with no uuid is a tally, and nobody's data. */
async function holdsData(database: Database, { entities = [], jobs = [] }: Module): Promise<boolean> {
  const tests = [
    sql`exists (select from kernel.outbox_jobs where name = any(${jobs.map(({ name }) => name)}::text[]))`,
    ...entities
      .filter(({ stored }) => stored.some(({ isUuid }) => isUuid))
      .map(({ name }) => sql`exists (select from ${raw(name)})`),
  ];
  return (await database.rows(sql`select 1 where ${join(tests, " or ")}`)).length > 0;
}

/** Bookings that nobody can see or cancel are worse than a start that fails. */
export async function requireNoDataLeftOut(database: Database, { switchedOff, finishing }: ModuleSet): Promise<void> {
  const names: string[] = [];
  for (const module of switchedOff)
    if (!finishing.includes(module) && (await holdsData(database, module))) names.push(module.name);
  if (names.length === 0) return;
  const [holds, it] = names.length > 1 ? ["hold", "them"] : ["holds", "it"];
  throw new StartupError(
    `FOYER_DOMAINS leaves out ${names.join(", ")}, which ${holds} data; add ${it} there, or insist by naming ${it} in FOYER_IGNORED_MODULES`,
  );
}
