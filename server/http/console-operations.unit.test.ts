import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSchema, parse, validate } from "graphql";
import { PACKAGE_ROOT } from "../files/package-files";

test("every operation of the console is valid on the public schema", () => {
  const schema = buildSchema(readFileSync(join(PACKAGE_ROOT, "schema/api.graphql"), "utf8"));
  const operations = readdirSync(join(PACKAGE_ROOT, "dashboard"), { recursive: true })
    .filter((path) => /\.tsx?$/.test(path))
    .flatMap((path) => [
      ...readFileSync(join(PACKAGE_ROOT, "dashboard", path), "utf8").matchAll(/graphql\(\s*`([^`]+)`/g),
    ]);
  expect(operations.length).toBeGreaterThan(30);
  expect(operations.flatMap(([, text]) => validate(schema, parse(text)).map(({ message }) => message))).toEqual([]);
});
