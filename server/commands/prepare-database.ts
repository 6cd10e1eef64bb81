import { prepareDemo } from "../demo";
import type { DemoFile } from "../demo/demo-file";
import type { Config } from "../settings/config";
import type { Wiring } from "../start/open-services";
import { loadGraph } from "../start/start-foyer";
import { withServices } from "../start/with-services";

/** Migrates, and in demo mode seeds. */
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
