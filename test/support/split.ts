import { prepareDatabase } from "../../server/commands/prepare-database";
import { readConfig } from "../../server/settings/config";
import { startFoyer } from "../../server/start/start-foyer";
import { TEST_REDIS_URL } from "./redis";
import { sharedGraph } from "./shared-graph";

/**
 * The production topology: two gateways, every subgraph and a worker, which share only PostgreSQL, Redis and
 * HTTP. They run in the test's process so that they can share its clock.
 */
export async function startSplit(given, demo, wiring, modules = []) {
  const variables = { REDIS_URL: TEST_REDIS_URL, ...given };
  const graph = wiring.graph && (await sharedGraph("remote"));
  const parts = [];
  const stop = () => Promise.all(parts.map((part) => part.stop()));
  async function start(part) {
    const config = readConfig({ FOYER_PUBLIC_URL: parts[0]?.url, ...variables }, demo, modules);
    parts.push(await startFoyer(config, { ...wiring, graph }, part));
    return parts.at(-1);
  }

  try {
    const config = readConfig(variables, demo, modules);
    const demoFile = await prepareDatabase(config, wiring);
    const gateways = [await start({ is: "gateway" }), await start({ is: "gateway" })];
    const subgraphs = new Map();
    for (const { name } of config.modules.subgraphs) {
      subgraphs.set(name, await start({ is: "subgraph", name }));
      // The gateways came first, so that every port is one that the system chose.
      for (const { services } of gateways)
        services.settings.subgraphUrls.set(name, `${subgraphs.get(name).url}/graphql`);
    }
    const { jobs } = await start({ is: "worker" });
    return { ...gateways[0], demo: demoFile, jobs, gateways, subgraphs, parts, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
