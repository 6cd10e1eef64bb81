import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "#test";

const ALLOWED = {
  "kernel/values/text.ts": "// There is room to stay.",
  "kernel/context/a.ts": 'import "../values/text"; import type { B } from "./b";',
  "kernel/context/b.ts": "",
  "kernel/database/wire/a.ts": 'import "pg/lib/utils"; client.processID;',
  "kernel/migrations/1040-released.ts": "// A hotel.",
  "subgraphs/one/index.ts": 'defineModule({ views: ["one.shown", "two.things"] });',
  "subgraphs/one/port.ts": 'import type { A } from "#kernel"; export interface One {} declare module "#kernel" {}',
  "subgraphs/two/a.ts":
    'import type { One } from "../one/port"; import "#kernel"; sql`from one.shown join two.things`;',
  "server/a.ts": 'import "../subgraphs/one"; import "../gateway";',
  "cli/a.ts": 'import "../server/a";',
};

/** Each breaks one rule. */
const REFUSED = [
  ["kernel/values/up.ts", 'import "../../subgraphs/one";', "kernel may not import subgraphs/one"],
  ["subgraphs/one/a.ts", 'import type { B } from "../two/a";', "subgraphs/one may not import subgraphs/two"],
  ["gateway/a.ts", 'export * from "../cli/a";', "gateway may not import cli"],
  ["rest-facade/a.ts", 'await import("../subgraphs/one/a");', "rest-facade may not import subgraphs/one"],
  ["server/b.ts", 'import "../cli/a";', "server may not import cli"],
  ["cli/b.ts", 'import "../subgraphs/one";', "cli may not import subgraphs/one"],
  ["subgraphs/two/b.ts", 'import { One } from "../one/port";', 'use "import type" for subgraphs/one/port.ts'],
  ["subgraphs/two/port.ts", "export const two = 2;", "a port holds only types"],
  [
    "kernel/values/b.ts",
    'import type { B } from "../context/b";',
    "kernel/context/b.ts is not in a layer below values",
  ],
  [
    "kernel/values/c.ts",
    'export {}; declare module "../context/b" {}',
    "kernel/context/b.ts is not in a layer below values",
  ],
  ["kernel/inputs/a.ts", 'import "../runtime/a";', "kernel/runtime/a is not in a layer below inputs"],
  ["kernel/loose.ts", "", "it is in none of the kernel's layers"],
  ["kernel/http/a.ts", 'import type { B } from "./b";', "an import circle, kernel/http/a.ts > kernel/http/b.ts"],
  ["kernel/runtime/b.ts", "const stripeApiUrl = 1;", 'the kernel knows no domain or provider, but says "stripe"'],
  ["kernel/migrations/1200-new.ts", "// A hotel.", 'the kernel knows no domain or provider, but says "hotel"'],
  ["kernel/database/a.ts", "client.processID;", "only kernel/database/wire touches pg's internals"],
  ["subgraphs/two/c.ts", "sql`select 1 from one.things`;", "one.things is another module's"],
  ["subgraphs/one/b.ts", 'defineTable("two.things", {});', "two.things is another module's"],
  ["kernel/jobs/a.ts", "sql`select 1 from one.shown`;", "one.shown is another module's"],
  ["gateway/b.ts", "sql`select 1`;", "SQL belongs in a module"],
];

test("the import check refuses each broken rule, and nothing else", () => {
  const root = join(process.env.TEST_FOLDER, randomUUID());
  for (const [path, text] of [...Object.entries(ALLOWED), ...REFUSED, ["kernel/http/b.ts", 'import "./a";']]) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const { status, stdout } = spawnSync(process.execPath, [join(ROOT, "scripts/check-imports.mjs"), root], {
    encoding: "utf8",
  });
  expect(stdout.trim().split("\n").sort()).toEqual(
    REFUSED.map(([path, , problem]) => `${path}: ${problem}`)
      .sort()
      .map((line) => expect.stringContaining(line)),
  );
  expect(status).toBe(1);
});
