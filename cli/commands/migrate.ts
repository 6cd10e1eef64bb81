import { parseArgs } from "node:util";
import { type Config, readConfig } from "../config";
import { type DemoFile, prepareDemo } from "../demo";
import type { Wiring } from "../open-services";
import { loadGraph } from "../start-foyer";
import { withServices } from "./with-services";

export function prepareDatabase(config: Config, wiring?: Wiring): Promise<DemoFile | null> {
  return withServices(
    config,
    async (services) =>
      config.settings.demo
        ? prepareDemo(services, wiring?.graph ?? (await loadGraph(services.log, "in memory")))
        : null,
    wiring,
  );
}

export async function migrate(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: { demo: { type: "boolean", default: false } } });
  const demo = await prepareDatabase(readConfig(process.env, values.demo));
  process.stdout.write(
    `The database is up to date.${demo ? " The demo's tokens are in demo.json in the data folder." : ""}\n`,
  );
}
