import { readdirSync } from "node:fs";
import { join } from "node:path";
import { addTypenameToDocument } from "@apollo/client/utilities";
import { parse, print } from "graphql";
import { sha256 } from "#kernel";
import { PACKAGE_ROOT, readPackageFile } from "../server/files/package-files";

/** A manifest of the operations with which the console signs a person in, as its Apollo Client sends them. */
export function consoleManifest(): string {
  const entryPages = readdirSync(join(PACKAGE_ROOT, "dashboard/entry")).map((name) => `entry/${name}`);
  const texts = ["api/client.ts", "api/connection.ts", ...entryPages.sort()]
    .flatMap((path) => [...readPackageFile(`dashboard/${path}`).matchAll(/graphql\(\s*`([^`]+)`/g)])
    .map(([, text]) => print(addTypenameToDocument(parse(String(text)))));
  return `${JSON.stringify(Object.fromEntries(texts.map((text) => [`sha256:${sha256(text)}`, text])), null, 2)}\n`;
}
