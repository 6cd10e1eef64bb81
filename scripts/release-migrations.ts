// Run when a release is cut: freezes the migrations written since the last one.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checksumOf } from "#kernel/internal";
import { PACKAGE_ROOT } from "../server/files/package-files";
import { RELEASES } from "../server/migrations/released";
import { assembleModules } from "../server/modules/assemble";

const file = join(PACKAGE_ROOT, "server/migrations/released.ts");
const added = assembleModules().migrations.filter(({ release = 0 }) => release > RELEASES.length);
const lines = added.map((migration) => `    "${migration.name}": "${checksumOf(migration)}",\n`);
if (added.length > 0)
  writeFileSync(file, readFileSync(file, "utf8").replace(/\];\n$/, `  {\n${lines.join("")}  },\n];\n`));
console.log(`${added.length} migrations are now released.`);
