import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Module, StartupError } from "#kernel";
import { type DeclaredTables, parseColumn, snapshotOf, statementsBetween } from "#kernel/internal";
import { PACKAGE_ROOT } from "../files/package-files";
import { isBuiltIn, KERNEL } from "../modules/built-in";

const SNAPSHOT = "snapshot.json";

export function usualFolderOf(module: Module): string {
  if (!isBuiltIn(module)) return "migrations";
  return join(PACKAGE_ROOT, module.name === KERNEL.name ? "" : "subgraphs", module.name, "migrations");
}

/** The tables as the module's migrations so far leave them. */
export function readSnapshot({ name, migrations = [] }: Module, folder: string): DeclaredTables {
  const file = join(folder, SNAPSHOT);
  if (!existsSync(file) && migrations.length === 0) return {};
  try {
    return JSON.parse(readFileSync(file, "utf8"));
  } catch {
    throw new StartupError(
      `cannot read the module ${name}'s ${file}; name its folder with --folder, or write one with --snapshot`,
    );
  }
}

export function writeSnapshot({ entities = [] }: Module, folder: string): void {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, SNAPSHOT), `${JSON.stringify(snapshotOf(entities), null, 2)}\n`);
}

/** Whether the tables that were there have only gained columns which an insert may leave out. */
function onlyAdds(from: DeclaredTables, to: DeclaredTables): boolean {
  return Object.entries(from).every(([table, columns]) =>
    Object.entries({ ...columns, ...to[table] }).every(([name, text]) => {
      const { nullable, generated } = parseColumn(text);
      return name in columns ? columns[name] === to[table]?.[name] : nullable || generated;
    }),
  );
}

/** Files count too, as the last one written may not be in the module's list yet. */
function nextNumber({ migrations = [] }: Module, folder: string): string {
  const names = [...migrations.map(({ name }) => name), ...(existsSync(folder) ? readdirSync(folder) : [])];
  return String(Math.max(0, ...names.map((name) => Number(/^\d{4}/.exec(name) ?? 0))) + 1).padStart(4, "0");
}

/** With a line for each column of a new table, as they are about to be edited by hand. */
function asTemplateLines(statement: string): string {
  const laidOut = statement.replace(/^(create table \S+ \()|(,) (?="\w+" \w|constraint )/g, "$1$2\n      ");
  return `    ${laidOut.replace(/\\|`|\$\{/g, "\\$&")}\n`;
}

/** Writes the migration from the snapshot to the entities, and the new snapshot. Gives its file, or null if they agree. */
export async function generateMigration(module: Module, words: string, folder: string): Promise<string | null> {
  if (!/^[a-z][a-z0-9]*(-[a-z0-9]+)*$/.test(words))
    throw new StartupError("name the migration in lower-case words with hyphens, such as bicycle-sizes");
  const [from, to] = [readSnapshot(module, folder), snapshotOf(module.entities ?? [])];
  const statements = await statementsBetween(from, to);
  if (statements.length === 0) return null;
  const name = `${nextNumber(module, folder)}-${words}`;
  const body = statements.map(asTemplateLines).join("");
  const file = join(folder, `${name}.ts`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    file,
    `import type { Migration } from "${isBuiltIn(module) ? "#kernel" : "foyer-graph"}";

export const ${words.replace(/-(.)/g, (_all, first) => first.toUpperCase())}Migration: Migration = {
  name: "${name}",
  additive: ${onlyAdds(from, to)},
  sql: \`
${body}  \`,
};
`,
  );
  writeSnapshot(module, folder);
  return file;
}
