// examples/bicycle-hire, compiled against the packed package's declarations, and used as its README says.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/command";
import { builtExample, run } from "../support/installed-package";

jest.setTimeout(1_200_000);

let example;
beforeAll(async () => {
  example = await builtExample("bicycle-hire");
});

const npmRun = (...args) => run(example, undefined, "npm", "run", "--silent", ...args);
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

test("its own tests quote, sell, race, refund, waitlist, list and sweep it", async () => {
  const written = readFileSync(join(example, "src/bicycles.test.ts"), "utf8").match(/^test\(/gm).length;
  expect(await npmRun("test")).toMatch(new RegExp(`\\bpass ${written}\\n`));
});

test("control: with its lock taken away, its race oversells", async () => {
  const unlock = 'import { bicycleStock } from "./stock.js"; bicycleStock.lock = false;';
  writeFileSync(join(example, "dist/unlocked.js"), unlock);
  const args = ["--import=./dist/unlocked.js", "--test-name-pattern=the last bicycle", "dist/bicycles.test.js"];
  await expect(run(example, undefined, "node", ...args)).rejects.toThrow(/deep-equal.*INVENTORY_UNAVAILABLE/s);
});

test("its command line finds that the snapshot matches the entities", async () => {
  expect(await npmRun("migrations:generate", "--", "probe")).toMatch("nothing to migrate");
});

test("it depends on the tarball that `npm pack` writes", () => {
  const { name, version } = manifestIn(ROOT);
  expect(manifestIn(example).dependencies).toEqual({ [name]: `file:../../${name}-${version}.tgz` });
});
