import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Two folders up from this source, three from its build. */
export const PACKAGE_ROOT: string = join(
  __dirname,
  existsSync(join(__dirname, "../../package.json")) ? "../.." : "../../..",
);

export function readPackageFile(path: string): string {
  return readFileSync(join(PACKAGE_ROOT, path), "utf8");
}

export function packageVersion(): string {
  return JSON.parse(readPackageFile("package.json")).version;
}
