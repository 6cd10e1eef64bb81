import type { ClientBase } from "pg";
import { type Module, StartupError } from "#kernel";
import { findDrift, type MigrationOptions, snapshotOf } from "#kernel/internal";
import { columnsReadFrom } from "../../subgraphs/itineraries";
import { isBuiltIn } from "../modules/built-in";
import type { Config } from "../settings/config";

async function requireNoDrift(client: ClientBase, { name, entities = [] }: Module, ahead: boolean): Promise<void> {
  if (entities.length === 0) return;
  const [first, ...others] = await findDrift(client, name, snapshotOf(entities), ahead);
  const more = others.length > 0 ? ` (and ${others.length} more)` : "";
  if (first) throw new StartupError(`the module ${name}'s entities disagree with its migrations: ${first}${more}`);
}

/** One that is missing, or lacks a column, would fail every itinerary, whichever module's bookings were asked for. */
async function requireViews(client: ClientBase, module: Module): Promise<void> {
  for (const view of module.views ?? []) {
    const { rows } = await client.query<{ name: string }>(
      "select attname as name from pg_attribute where attrelid = to_regclass($1)",
      [view],
    );
    if (rows.length === 0) throw new StartupError(`no migration of the module ${module.name} makes its view ${view}`);
    const missing = columnsReadFrom(module, view).find((column) => !rows.some(({ name }) => name === column));
    if (missing) throw new StartupError(`the module ${module.name}'s view ${view} needs the column ${missing}`);
  }
}

/** Foyer's own modules are held to their tables by a test, which spares every start the work. */
export function migrationOptions({ ignoredModules, modules }: Config): MigrationOptions {
  const outside = modules.installed.filter((module) => !isBuiltIn(module));
  return {
    ignoredModules,
    async check(client, { ahead }) {
      for (const module of outside) {
        await requireNoDrift(client, module, ahead.length > 0);
        await requireViews(client, module);
      }
    },
  };
}
