import type { ClientBase } from "pg";
import { type Module, StartupError } from "#kernel";
import { findDrift, type MigrationOptions, snapshotOf } from "#kernel/internal";
import { isBuiltIn } from "../modules/built-in";
import type { Config } from "../settings/config";

async function requireNoDrift(client: ClientBase, { name, entities = [] }: Module, ahead: boolean): Promise<void> {
  if (entities.length === 0) return;
  const [first, ...others] = await findDrift(client, name, snapshotOf(entities), ahead);
  const more = others.length > 0 ? ` (and ${others.length} more)` : "";
  if (first) throw new StartupError(`the module ${name}'s entities disagree with its migrations: ${first}${more}`);
}

/** Foyer's own modules are held to their tables by a test, which spares every start the work. */
export function migrationOptions({ ignoredModules, modules }: Config): MigrationOptions {
  const outside = modules.installed.filter((module) => !isBuiltIn(module));
  return {
    ignoredModules,
    async check(client, { ahead }) {
      for (const module of outside) await requireNoDrift(client, module, ahead.length > 0);
    },
  };
}
