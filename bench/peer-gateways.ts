import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../cli/embedded-postgres";
import { readPackageFile } from "../cli/package-files";
import type { Bench, Installation, Server } from "./harness";

const PEERS = join(__dirname, "../../bench/peers");
const HIVE = join(PEERS, "node_modules/@graphql-hive/gateway/dist/bin.js");
const PRODUCTION = { NODE_ENV: "production", APOLLO_TELEMETRY_DISABLED: "true" };

export interface PeerGateways {
  readonly apollo: Server;
  readonly hive: Server;
  stop(): Promise<unknown>;
}

function installPeers(): void {
  if (!existsSync(HIVE)) execFileSync("npm", ["ci", "--ignore-scripts"], { cwd: PEERS, stdio: "inherit" });
}

/** Apollo's and Hive's gateways, each in front of Foyer's events and identity subgraphs as processes of their own. */
export async function startPeerGateways(bench: Bench, installation: Installation): Promise<PeerGateways> {
  installPeers();
  const events = await bench.startFoyer(installation, "subgraph", "events");
  const identity = await bench.startFoyer(installation, "subgraph", "identity");
  const supergraph = join(bench.folder, "supergraph.graphql");
  // The other subgraphs are never asked, but no address may lead off this machine.
  const urlOf = (_url: string, name: string): string => (name === "identity" ? identity : events).url;
  writeFileSync(supergraph, readPackageFile("schema/supergraph.graphql").replace(/http:\/\/(\w+):4000/g, urlOf));

  const apollo = await bench.start("apollo", [join(__dirname, "baselines/apollo-gateway.js"), supergraph], PRODUCTION);
  const address = ["--host", "127.0.0.1", "--port", String(await freePort())];
  const hive = await bench.start("hive", [HIVE, "supergraph", supergraph, "--jit", ...address], PRODUCTION);
  return { apollo, hive, stop: () => Promise.all([apollo, hive, events, identity].map((server) => server.stop())) };
}
