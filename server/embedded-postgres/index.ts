import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as pause } from "node:timers/promises";
import { Client } from "pg";
import { MINUTE, SECOND, StartupError } from "#kernel";
import { Cluster, DATABASE_USER } from "./cluster";

export { hasEmbeddedDatabase } from "./cluster";

interface EmbeddedPostgres {
  readonly url: string;
  /** False if another running Foyer started the server, and will stop it. */
  readonly owned: boolean;
  stop(): Promise<void>;
}

/** Recovery after a crash can take a while. */
const START_TIMEOUT = 2 * MINUTE;
const MOST_LAUNCHES = 20;
const RELAUNCH_PAUSE = 5 * SECOND;

export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

function urlOf(cluster: Cluster, port: number): string {
  return `postgresql://${DATABASE_USER}:${cluster.password}@127.0.0.1:${port}/postgres`;
}

async function tryConnect(url: string): Promise<Client | null> {
  const client = new Client({ connectionString: url, connectionTimeoutMillis: 5000 }).on("error", () => {});
  try {
    await client.connect();
    return client;
  } catch (error) {
    if ((error as { code?: string }).code === "28P01")
      throw new StartupError("postgres.password in the data folder does not open its database");
    return null;
  }
}

/** Connects to the folder's server, launching one if none is alive. One that a killed Foyer left is simply used. */
async function connectOrLaunch(cluster: Cluster, wantedPort?: number): Promise<Client> {
  let launched: ChildProcess | null = null;
  let launches = 0;
  for (const deadline = Date.now() + START_TIMEOUT; Date.now() < deadline; await pause(50)) {
    const server = cluster.liveServer();
    const client = server?.port ? await tryConnect(urlOf(cluster, server.port)) : null;
    if (client) return client;
    if (server || (launched && launched.exitCode === null && launched.signalCode === null)) continue;
    // A launch fails while the workers of a killed server are still leaving, so it is tried again.
    if (launches++ === MOST_LAUNCHES) break;
    if (launched) await pause(250);
    await cluster.createIfMissing();
    launched = cluster.launch(wantedPort ?? (await freePort())).on("error", () => {});
    launched.unref();
  }
  throw new StartupError(`the embedded PostgreSQL did not start; see ${cluster.logFile}`);
}

/** The lock lasts as long as the connection, so it is free exactly when no living Foyer owns the server. */
async function takeOwnership(client: Client): Promise<boolean> {
  const { rows } = await client.query(
    "select pg_try_advisory_lock(hashtextextended('foyer.embedded-owner', 0)) as taken",
  );
  return rows[0].taken;
}

export async function startEmbeddedPostgres(
  dataDir: string,
  onRestart: (error?: unknown) => void = () => {},
  overrides: readonly string[] = [],
): Promise<EmbeddedPostgres> {
  const cluster = new Cluster(dataDir, overrides);
  let client = await connectOrLaunch(cluster);
  const { port } = client;
  const owned = await takeOwnership(client);
  let stopping = false;
  let restarting: Promise<void> = Promise.resolve();

  const restart = async (): Promise<void> => {
    client = await connectOrLaunch(cluster, port);
    await takeOwnership(client);
    client.once("end", watch);
  };
  // What stopped it, such as a full disk, may be put right at any time, so it is tried until it starts.
  const watch = (): void => {
    if (stopping) return;
    restarting = restart().then(
      () => onRestart(),
      (error) => {
        onRestart(error);
        setTimeout(watch, RELAUNCH_PAUSE).unref();
      },
    );
  };
  if (owned) client.once("end", watch);

  return {
    url: urlOf(cluster, port),
    owned,
    async stop() {
      stopping = true;
      await restarting;
      const server = owned ? cluster.liveServer() : null;
      // SIGINT is PostgreSQL's fast shutdown: it rolls back what is open and writes a checkpoint.
      if (server) process.kill(server.pid, "SIGINT");
      await client.end();
      while (server && cluster.liveServer()?.pid === server.pid) await pause(25);
    },
  };
}
