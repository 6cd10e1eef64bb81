import type { MigrationOptions } from "#kernel";
import type { Config } from "../settings/config";

export function migrationOptions({ ignoredModules }: Config): MigrationOptions {
  return { ignoredModules };
}
