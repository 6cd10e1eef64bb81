import { parseArgs } from "node:util";
import { type DemoFile, prepareDemo } from "../../server/demo";
import type { Config } from "../../server/settings/config";
import type { Wiring } from "../../server/start/open-services";
import { loadGraph } from "../../server/start/start-foyer";
import { withServices } from "../../server/start/with-services";
import { DEMO_FLAGS, readConfigWith } from "./demo-flags";

export function prepareDatabase(config: Config, wiring?: Wiring): Promise<DemoFile | null> {
  return withServices(
    config,
    async (services) =>
      config.settings.demo
        ? prepareDemo(
            services,
            wiring?.graph ?? (await loadGraph(config.modules, services.log, "in memory")),
            config.forceDemo,
          )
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
