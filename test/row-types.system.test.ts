import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Context } from "#kernel";
import { newDatabase, useApp } from "#test";
import { claimRowTypes } from "./support/row-types/controls.product";

const { checkRowTypes } = require("./support/row-types/check");
const { recordTo } = require("./support/row-types/record");

const app = useApp();
const CONTROLS = join(__dirname, "support/row-types/controls.product.ts");

test("the check of row types finds each wrong claim, passes the right one, and names the one that never ran", async () => {
  const log = join(app.dataDir, "row-types");
  recordTo(log);
  await claimRowTypes(Context.background(app.foyer.services)).finally(() => recordTo(null));
  const { faults, checked, unchecked } = await checkRowTypes(log, await newDatabase("migrated"), [CONTROLS]);

  const lines = readFileSync(CONTROLS, "utf8").split("\n");
  const expected = lines.flatMap((line) => line.match(/[;,] \/\/ (.*)/)?.[1] ?? []);
  expect(faults.map((fault) => fault.replace(/^test\S+\.ts:\d+: /, "")).sort()).toEqual(expected.sort());
  expect(checked).toBe(expected.length + 1);
  expect(unchecked).toEqual([expect.stringMatching(`:${lines.findIndex((line) => line.includes("1 as one")) + 1}$`)]);
});
