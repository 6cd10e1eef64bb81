import type { JobRunner, Services } from "#kernel";
import { buildSubgraph } from "#kernel/graphql";
import { FederatedGraph, LocalSource, serveSockets } from "../gateway";
import { Closers } from "./closers";
import type { Config } from "./config";
import { type DemoFile, prepareDemo } from "./demo";
import { Listener } from "./listener";
import { openServices, type Wiring } from "./open-services";
import { readPackageFile } from "./package-files";
import { SUBGRAPHS } from "./subgraphs";
import { buildWebApp } from "./web-app";

export interface Foyer {
  readonly url: string;
  readonly services: Services;
  readonly graph: FederatedGraph;
  readonly jobs: JobRunner;
  readonly demo: DemoFile | null;
  /** Finishes the requests and jobs in flight, then closes everything. */
  stop(): Promise<void>;
}

async function start(config: Config, wiring: Wiring, closers: Closers): Promise<Foyer> {
  const listener = new Listener();
  const url = await listener.listen(config.host, config.port);
  closers.add(() => listener.close());

  const { services, jobs } = await openServices({
    ...wiring,
    config,
    closers,
    publicUrl: config.publicUrl ?? url,
    mayShareDatabase: false,
  });
  const graph = await FederatedGraph.load(
    readPackageFile("schema/supergraph.graphql"),
    SUBGRAPHS.map((subgraph) => new LocalSource(buildSubgraph(subgraph))),
    wiring.log,
  );
  closers.add(() => graph.stop());
  const demo = config.settings.demo ? await prepareDemo(services, graph) : null;

  closers.add(() => Promise.all([services.feed.stop(), jobs.stop()]));
  await services.feed.start();
  await jobs.start();

  const app = await buildWebApp(services, graph);
  closers.add(() => app.close());
  const closeSockets = serveSockets(listener.server, services, graph);
  listener.handOver(app.routing);
  closers.add(() => {
    closeSockets();
    return listener.close();
  });
  return { url, services, graph, jobs, demo, stop: () => closers.closeAll() };
}

/** Runs the gateway, every subgraph, the facade and the job worker in this process. Schedules are started apart. */
export async function startFoyer(config: Config, wiring: Wiring): Promise<Foyer> {
  const closers = new Closers();
  try {
    return await start(config, wiring, closers);
  } catch (error) {
    await closers.closeAll().catch(() => {});
    throw error;
  }
}
