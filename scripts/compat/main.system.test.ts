import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "#test";

test("the command passes Foyer's own schemas, fails on a break in either, and accepts it when told to", () => {
  const cwd = mkdtempSync(join(process.env.TEST_FOLDER, "compat-"));
  mkdirSync(join(cwd, "schema"));
  const write = (name, change = (text) => text) =>
    writeFileSync(join(cwd, "schema", name), change(readFileSync(join(ROOT, "schema", name), "utf8")));
  const run = (...flags) =>
    spawnSync(process.execPath, [join(ROOT, "dist/scripts/compat/main.js"), ...flags], { cwd, encoding: "utf8" });
  write("api.graphql");
  write("openapi.json");
  expect([run().status, run("--accept").status, run().status]).toEqual([1, 0, 0]);

  write("api.graphql", (text) => text.replace("  refreshSignIn(", "  renewSignIn("));
  write("openapi.json", (text) => text.replace('"/v1/me"', '"/v1/myself"'));
  expect(run()).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /^api.graphql: Mutation.refreshSignIn was removed.\nopenapi.json: GET \/v1\/me: the route was removed\n/,
    ),
  });
  expect([run("--accept").status, run().status]).toEqual([0, 0]);
});
