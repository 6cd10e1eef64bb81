// Writes schema/ from the code. With --check it writes nothing, and fails if schema/ is stale.

import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { minifyIntrospection, outputIntrospectionFile } from "@gql.tada/internal";
import { introspectionFromSchema, lexicographicSortSchema, printSchema } from "graphql";
import { buildSubgraph } from "#kernel/internal";
import { operationRuleOf } from "../gateway";
import { composeSupergraph } from "../gateway/compose";
import { openApiDocument } from "../rest-facade";
import { PACKAGE_ROOT, packageVersion, readPackageFile } from "../server/files/package-files";
import { assembleModules } from "../server/modules/assemble";
import { CONSOLE_MANIFEST } from "../server/start/trusted-documents";
import { consoleManifest } from "./console-documents";
import { checkOperations } from "./operations";

function generate(): Map<string, string> {
  const subgraphs = assembleModules().subgraphs.map(buildSubgraph);
  const { supergraphSdl, apiSchema: unsorted } = composeSupergraph(subgraphs);
  const apiSchema = lexicographicSortSchema(unsorted());
  checkOperations(apiSchema);
  const openApi = openApiDocument(packageVersion(), (document) => operationRuleOf(subgraphs, document));
  const types = outputIntrospectionFile(minifyIntrospection(introspectionFromSchema(apiSchema)), {
    fileType: ".d.ts",
    shouldPreprocess: true,
  });
  return new Map([
    ...subgraphs.map(({ name, sdl }): [string, string] => [`schema/subgraphs/${name}.graphql`, sdl]),
    ["schema/supergraph.graphql", `${supergraphSdl}\n`],
    ["schema/api.graphql", `${printSchema(apiSchema)}\n`],
    ["schema/openapi.json", `${JSON.stringify(openApi, null, 2)}\n`],
    ["schema/graphql-env.d.ts", types],
    [CONSOLE_MANIFEST, consoleManifest()],
  ]);
}

function main(): void {
  const files = generate();
  const folder = join(PACKAGE_ROOT, "schema/subgraphs");
  const leftovers = (existsSync(folder) ? readdirSync(folder) : [])
    .map((name) => `schema/subgraphs/${name}`)
    .filter((path) => !files.has(path));
  const stale = [...files].filter(
    ([path, text]) => !existsSync(join(PACKAGE_ROOT, path)) || readPackageFile(path) !== text,
  );
  if (process.argv.includes("--check")) {
    const names = [...stale.map(([path]) => path), ...leftovers];
    if (names.length > 0) throw new Error(`Out of date: ${names.join(", ")}. Run npm run schema.`);
  } else {
    for (const path of leftovers) rmSync(join(PACKAGE_ROOT, path));
    for (const [path, text] of stale) {
      mkdirSync(dirname(join(PACKAGE_ROOT, path)), { recursive: true });
      writeFileSync(join(PACKAGE_ROOT, path), text);
    }
  }
  console.log(`schema/ is up to date (${files.size} files).`);
}

main();
