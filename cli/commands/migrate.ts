import { parseArgs } from "node:util";
import type { Config } from "../../server/config";
import { type DemoFile, prepareDemo } from "../../server/demo";
import type { Wiring } from "../../server/open-services";
import { loadGraph } from "../../server/start-foyer";
import { DEMO_FLAGS, readConfigWith } from "./demo-flags";
import { withServices } from "./with-services";

export function prepareDatabase(config: Config, wiring?: Wiring): Promise<DemoFile | null> {
  return withServices(
    config,
    async (services) =>
      config.settings.demo
        ? prepareDemo(services, wiring?.graph ?? (await loadGraph(services.log, "in memory")), config.forceDemo)
        : null,
    wiring,
  );
}

export async function migrate(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: DEMO_FLAGS });
  const demo = await prepareDatabase(readConfigWith(values));
  process.stdout.write(
    `The database is up to date.${demo ? " The demo's tokens are in demo.json in the data folder." : ""}\n`,
  );
}
