import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "#test";

test("the import rule refuses each forbidden direction, and another subgraph's tables", () => {
  const root = join(process.env.TEST_FOLDER, randomUUID());
  const files = {
    "kernel/a.ts": 'import "../subgraphs/one";',
    "subgraphs/one/a.ts": 'import type { B } from "../two/b"; import "#kernel"; import "./c";',
    "subgraphs/two/b.ts": "sql`select 1 from one.things join two.others`;",
    "gateway/a.ts": 'export * from "../cli/main";',
    "rest-facade/a.ts": 'await import("../subgraphs/one/a");',
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const { status, stdout } = spawnSync(process.execPath, [join(ROOT, "scripts/check-imports.mjs"), root], {
    encoding: "utf8",
  });
  expect([
    status,
    stdout
      .trim()
      .split("\n")
      .map((line) => line.split(":")[0]),
  ]).toEqual([1, expect.arrayContaining(Object.keys(files))]);
});
