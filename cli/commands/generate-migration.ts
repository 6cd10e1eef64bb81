import { parseArgs } from "node:util";
import { type Module, StartupError } from "#kernel";
import { generateMigration, usualFolderOf, writeSnapshot } from "../../server/migrations/generate";
import { KERNEL } from "../../server/modules/built-in";
import { readConfig } from "../../server/settings/config";

const OPTIONS = { folder: { type: "string" }, snapshot: { type: "boolean" } } as const;

export async function generate(args: string[], ownModules: readonly Module[]): Promise<void> {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const [name, words = ""] = positionals;
  const modules = [KERNEL, ...readConfig(process.env, false, ownModules).modules.installed];
  const module = modules.find((known) => known.name === name);
  if (!module) throw new StartupError(`name one module: ${modules.map((known) => known.name).join(", ")}`);
  const folder = values.folder ?? usualFolderOf(module);
  if (values.snapshot) {
    writeSnapshot(module, folder);
    process.stdout.write(`The snapshot in ${folder} now matches the entities.\n`);
    return;
  }
  const file = await generateMigration(module, words, folder);
  process.stdout.write(
    file
      ? `Wrote ${file}. Add its defaults, constraints and indexes, and list it in the module's migrations.\n`
      : "The entities match the snapshot, so there is nothing to migrate.\n",
  );
}
