import { prepareDatabase } from "../../cli/commands/migrate";
import { readConfig } from "../../cli/config";
import { freePort } from "../../cli/embedded-postgres";
import { startFoyer } from "../../cli/start-foyer";
import { SUBGRAPHS } from "../../cli/subgraphs";
import { sharedGraph } from "./shared-graph";

/**
 * The production topology: two gateways, every subgraph and a worker, which share only PostgreSQL, Redis and
 * HTTP. They run in the test's process so that they can share its clock.
 */
export async function startSplit(given, demo, wiring) {
  const port = await freePort();
  // Database 1, because the queue tests empty database 0.
  const variables = {
    REDIS_URL: process.env.TEST_REDIS_URL && `${process.env.TEST_REDIS_URL}/1`,
    FOYER_PUBLIC_URL: `http://127.0.0.1:${port}`,
    ...given,
  };
  const graph = wiring.graph && (await sharedGraph("remote"));
  const start = (part, more) => startFoyer(readConfig({ ...variables, ...more }, demo), { ...wiring, graph }, part);
  const demoFile = await prepareDatabase(readConfig(variables, demo), wiring);
  const subgraphs = new Map(
    await Promise.all(SUBGRAPHS.map(async ({ name }) => [name, await start({ is: "subgraph", name })])),
  );
  const FOYER_SUBGRAPH_URLS = [...subgraphs].map(([name, { url }]) => `${name}=${url}/graphql`).join();
  const gateways = [
    await start({ is: "gateway" }, { FOYER_SUBGRAPH_URLS, PORT: String(port) }),
    await start({ is: "gateway" }, { FOYER_SUBGRAPH_URLS }),
  ];
  const worker = await start({ is: "worker" });
  return {
    ...gateways[0],
    demo: demoFile,
    jobs: worker.jobs,
    gateways,
    subgraphs,
    stop: () => Promise.all([...gateways, ...subgraphs.values(), worker].map((part) => part.stop())),
  };
}
