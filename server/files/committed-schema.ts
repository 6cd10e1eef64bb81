import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import type { ComposedBefore } from "../../gateway";
import { PACKAGE_ROOT, readPackageFile } from "./package-files";

const FOLDER = "schema/subgraphs";

/** The graph of all the built-in modules, as `npm run schema` wrote it. */
export function committedSchema(): ComposedBefore {
  const files = readdirSync(join(PACKAGE_ROOT, FOLDER));
  return {
    supergraphSdl: readPackageFile("schema/supergraph.graphql"),
    subgraphs: new Map(files.map((file) => [basename(file, ".graphql"), readPackageFile(`${FOLDER}/${file}`)])),
  };
}
