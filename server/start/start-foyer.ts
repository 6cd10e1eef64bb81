import type { Logger } from "pino";
import type { ModuleSet, Services } from "#kernel";
import { Capacity } from "#kernel/http";
import type { JobRunner } from "#kernel/internal";
import { buildSubgraph } from "#kernel/internal";
import {
  Entrance,
  type FederatedGraph,
  federate,
  LocalSource,
  type OutsideSubgraph,
  RemoteSource,
  serveSockets,
  serveSubgraph,
} from "../../gateway";
import { clearCredentialsWarning } from "../../subgraphs/integrations";
import { mailSettings } from "../../subgraphs/integrations/settings";
import type { DemoFile } from "../demo/demo-file";
import { committedSchema } from "../files/committed-schema";
import { baseApp } from "../http/base-app";
import { Listener } from "../http/listener";
import { serveApi } from "../http/web-app";
import { subgraphNamed } from "../modules/assemble";
import { serveMetrics } from "../observability/metrics";
import { SecretWatch } from "../secrets/secret-watch";
import type { Config } from "../settings/config";
import { Closers } from "./closers";
import { openServices, type Wiring } from "./open-services";
import { withOutsideSubgraphs } from "./outside-subgraphs";
import type { Part } from "./part";
import { loadTrustedDocuments } from "./trusted-documents";

export interface RunningPart {
  readonly url: string;
  readonly services: Services;
  /** Null in a process that has no gateway. */
  readonly graph: FederatedGraph | null;
  readonly capacity: Capacity;
  readonly jobs: JobRunner;
  readonly secretWatch: SecretWatch;
  readonly demo: DemoFile | null;
  /** Finishes the requests and jobs in flight, then closes everything. */
  stop(): Promise<void>;
}

/** A graph keeps plans and compiled operations, and nothing of an installation: that comes with each request. */
export function loadGraph(
  modules: ModuleSet,
  log: Logger,
  subgraphsAre: "in memory" | "remote",
  outside: readonly OutsideSubgraph[] = [],
): Promise<FederatedGraph> {
  const Source = subgraphsAre === "remote" ? RemoteSource : LocalSource;
  const sources = modules.subgraphs.map((subgraph) => new Source(buildSubgraph(subgraph)));
  return federate(sources, outside, committedSchema(), log);
}

function loadWholeGraph({ modules }: Config, services: Services, part: Part): Promise<FederatedGraph> {
  // The setting may go on naming the subgraph of a domain that is switched off.
  const ownNames = modules.installed.map(({ name, subgraph = name }) => subgraph);
  return withOutsideSubgraphs(services, ownNames, (outside) =>
    loadGraph(modules, services.log, part.is === "all" ? "in memory" : "remote", outside),
  );
}

async function start(config: Config, wiring: Wiring, part: Part, closers: Closers): Promise<RunningPart> {
  const subgraph = part.is === "subgraph" ? buildSubgraph(subgraphNamed(config.modules, part.name)) : null;
  const capacity = new Capacity(config.settings, { callersAreRouters: subgraph !== null });
  const listener = new Listener(capacity);
  const url = await listener.listen(config.host, config.port);
  closers.add(() => listener.close());

  const purpose = part.is === "all" ? "server" : "replica";
  const { services, jobs } = await openServices({
    ...wiring,
    config,
    closers,
    publicUrl: config.publicUrl ?? url,
    purpose,
  });
  const secretWatch = new SecretWatch(
    services,
    config,
    `foyer ${part.is === "all" ? "serve" : (subgraph?.name ?? part.is)}`,
  );
  secretWatch.pump.start();
  closers.add(() => services.database.watchdog.during(() => secretWatch.pump.stop()));
  const graph =
    part.is === "all" || part.is === "gateway"
      ? (wiring.graph ?? (await loadWholeGraph(config, services, part)))
      : null;
  const entrance = graph && new Entrance(graph, loadTrustedDocuments(config.settings, graph));
  const demo =
    graph && part.is === "all" && config.settings.demo
      ? await (await import("../demo/index.js")).prepareDemo(services, graph, config.forceDemo)
      : null;

  closers.add(() => Promise.all([services.feed.stop(), jobs.stop()]));
  if (subgraph) services.feed.startPlacing();
  else await services.feed.start();
  if (part.is === "all" || part.is === "worker") {
    const mailWarning = clearCredentialsWarning(mailSettings.of(config));
    if (mailWarning) wiring.log.warn(mailWarning);
    await jobs.start();
  }

  // Closed after the listener, so that the last requests are counted too.
  closers.add(() => services.ports.usage.flush(services));
  const app = baseApp(services, capacity, () => listener.isDraining);
  closers.add(() => app.close());
  // Closed in reverse: sockets first, since an open one would keep the listener from draining.
  closers.add(() => listener.close());
  if (entrance) {
    await serveApi(app, services, entrance);
    closers.add(serveSockets(listener.server, services, entrance, capacity));
  }
  if (subgraph) serveSubgraph(app, services, subgraph);
  serveMetrics(app, listener.server, services, config.metricsToken);
  await app.ready();
  listener.handOver(app.routing);
  return { url, services, graph, capacity, jobs, secretWatch, demo, stop: () => closers.closeAll() };
}

/** Starts one process's part of Foyer. Schedules are started apart. */
export function startFoyer(config: Config, wiring: Wiring, part: Part = { is: "all" }): Promise<RunningPart> {
  const closers = new Closers();
  return start(config, wiring, part, closers).catch(async (error) => {
    await closers.closeAll().catch(() => {});
    throw error;
  });
}
