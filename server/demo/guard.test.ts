import { existsSync } from "node:fs";
import { join } from "node:path";
import { useApp } from "#test";
import { sharedGraph } from "../../test/support/shared-graph";
import { prepareDatabase } from "../commands/prepare-database";
import { readConfig } from "../settings/config";

const app = useApp();

test("the demo is not added beside a live tenant unless forced, and once there it starts as before", async () => {
  await app.newTenant({ sandbox: false, name: "Real shop" });
  const config = readConfig({ DATABASE_URL: app.databaseUrl, FOYER_DATA_DIR: app.dataDir }, true);
  const { clock, log } = app.foyer.services;
  const graph = await sharedGraph("in memory");
  const prepare = (changes) => prepareDatabase({ ...config, ...changes }, { clock, log, graph });
  const tenants = async () => (await app.sql("select from identity.tenants")).length;

  await expect(prepare()).rejects.toThrow("this database has the live tenant real-shop and no demo");
  expect([await tenants(), existsSync(join(app.dataDir, "demo.json"))]).toEqual([1, false]);
  const { tenantId } = await prepare({ forceDemo: true });
  expect([(await prepare()).tenantId, await tenants()]).toEqual([tenantId, 3]);
});
