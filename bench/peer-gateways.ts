import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../server/embedded-postgres";
import type { Bench, Server, Site } from "./harness";
import { type Exchange, exchangeOnce, READ_PACE, throughput } from "./load";

const PEERS = join(__dirname, "../../bench/peers");
const HIVE = join(PEERS, "node_modules/@graphql-hive/gateway/dist/bin.js");
const ROUTER_RUNTIME = join(PEERS, "node_modules/@graphql-hive/router-runtime");
/** A peer gets no other variable. Hive reports and traces only when given a token or an endpoint. */
const PRODUCTION = { NODE_ENV: "production", APOLLO_TELEMETRY_DISABLED: "true" };
/** On top of a load's own warm-up: a gateway in front of processes answers fewer requests, and so warms slowly. */
const EXTRA_WARM_UP_SECONDS = 6;
const SUBGRAPH_URL = /http:\/\/(\w+):4000/g;

export const PEER_NAMES = ["apollo", "hive", "hiveRouter"] as const;
type PeerName = (typeof PEER_NAMES)[number];

/** A build's supergraph, and where each of its subgraphs is served. */
interface Subgraphs {
  readonly supergraph: string;
  readonly urls: ReadonlyMap<string, string>;
}

function installPeers(): void {
  if (!existsSync(ROUTER_RUNTIME)) execFileSync("npm", ["ci", "--ignore-scripts"], { cwd: PEERS, stdio: "inherit" });
}

function remembered<Value>(values: Map<string, Value>, key: string, make: () => Value): Value {
  const value = values.get(key) ?? make();
  values.set(key, value);
  return value;
}

/** Gateways in front of Foyer's events and identity subgraphs as processes of their own. Each starts when first asked for. */
export class Peers {
  private readonly subgraphs = new Map<string, Promise<Subgraphs>>();
  private readonly gateways = new Map<string, Promise<Server>>();
  private readonly warmUps = new Map<string, Promise<unknown>>();

  constructor(
    private readonly bench: Bench,
    private readonly sites: readonly Site[],
  ) {}

  /** The URL of a peer, which calls this build's subgraphs, or of a build's own `foyer gateway`. */
  async gateway(name: PeerName | Site["name"]): Promise<string> {
    return (await remembered(this.gateways, name, () => this.start(name))).url;
  }

  async warmGateway(name: PeerName | Site["name"], exchanges: readonly Exchange[]): Promise<string> {
    const url = await this.gateway(name);
    const { warmUpSeconds } = this.bench.paced({ ...READ_PACE, warmUpSeconds: EXTRA_WARM_UP_SECONDS });
    await remembered(this.warmUps, name, async () => {
      // A cold gateway may take longer over its first reply than a whole turn lasts.
      await exchangeOnce(url, exchanges[0] as Exchange);
      await throughput(url, exchanges)(warmUpSeconds);
    });
    return url;
  }

  private async start(name: PeerName | Site["name"]): Promise<Server> {
    const site = this.sites.find((each) => each.name === (name === "other" ? name : "foyer")) as Site;
    const { supergraph, urls } = await remembered(this.subgraphs, site.name, () => this.startSubgraphs(site));
    if (name === site.name) {
      const FOYER_SUBGRAPH_URLS = [...urls].map(([subgraph, url]) => `${subgraph}=${url}/graphql`).join(",");
      return this.bench.startFoyer(site, { FOYER_SUBGRAPH_URLS }, ["gateway"]);
    }
    const file = join(this.bench.folder, `${name}-supergraph.graphql`);
    writeFileSync(
      file,
      supergraph.replace(SUBGRAPH_URL, (_url, subgraph) => String(urls.get(subgraph))),
    );
    if (name === "apollo")
      return this.bench.start(name, [join(__dirname, "baselines/apollo-gateway.js"), file], PRODUCTION);
    installPeers();
    const address = ["--host", "127.0.0.1", "--port", String(await freePort())];
    if (name === "hive") return this.bench.start(name, [HIVE, "supergraph", file, "--jit", ...address], PRODUCTION);
    // Hive falls back to its usual planner, with only a warning, if it cannot load this one.
    const load = 'await import("@graphql-hive/router-runtime")';
    execFileSync(process.execPath, ["--input-type=module", "--eval", load], { cwd: PEERS, env: PRODUCTION });
    return this.bench.start(name, [HIVE, "supergraph", file, "--hive-router-runtime", ...address], PRODUCTION);
  }

  private async startSubgraphs(site: Site): Promise<Subgraphs> {
    const start = (name: string): Promise<Server> => this.bench.startFoyer(site, {}, ["subgraph", name]);
    const [events, identity] = await Promise.all([start("events"), start("identity")]);
    const supergraph = readFileSync(join(site.root, "schema/supergraph.graphql"), "utf8");
    // The other subgraphs are never asked, but no address may lead off this machine.
    const names = [...supergraph.matchAll(SUBGRAPH_URL)].map(([, name]) => String(name));
    return { supergraph, urls: new Map(names.map((name) => [name, (name === "identity" ? identity : events).url])) };
  }
}
