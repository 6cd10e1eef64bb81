import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { GraphQLFormattedError } from "graphql";
import type { Module, Services } from "#kernel";
import type { DemoFile } from "../server/demo/demo-file";
import { createLogger } from "../server/observability/logger";
import { readConfig } from "../server/settings/config";
import { startFoyer } from "../server/start/start-foyer";
import { settleJobs } from "./settle-jobs";
import { TestClock } from "./test-clock";

export interface TestFoyerOptions {
  readonly modules?: readonly Module[];
  /** Settings, as in docs/configuration.md. The process's environment is never read, so no test meets live data. */
  readonly env?: Readonly<Record<string, string>>;
  readonly clock?: TestClock;
}

export interface CallOptions {
  /** Such as `demo.ownerToken`. Without one the caller is anonymous. */
  readonly token?: string;
  /** Sent as `X-Tenant-Id`. */
  readonly tenantId?: string;
}

export interface GraphReply<Data> {
  readonly data?: Data | null;
  readonly errors?: readonly GraphQLFormattedError[];
}

/** A whole Foyer with demo data. Its clock stands still, and its schedules run only when a test says so. */
export interface TestFoyer {
  readonly url: string;
  readonly demo: DemoFile;
  readonly clock: TestClock;
  readonly services: Services;
  /** Sends an operation over HTTP. */
  graphql<Data = unknown>(query: string, variables?: object, options?: CallOptions): Promise<GraphReply<Data>>;
  /** As `graphql`, but returns the data and throws at any error. */
  data<Data = unknown>(query: string, variables?: object, options?: CallOptions): Promise<Data>;
  /** Waits until every job has succeeded or is waiting to be retried. */
  settle(): Promise<void>;
  runSchedule(name: string): Promise<void>;
  /** Also deletes its data folder, with the embedded database. */
  stop(): Promise<void>;
}

async function post<Data>(url: string, body: object, { token, tenantId }: CallOptions): Promise<GraphReply<Data>> {
  const headers = new Headers({ "content-type": "application/json" });
  if (token) headers.set("authorization", `Bearer ${token}`);
  if (tenantId) headers.set("x-tenant-id", tenantId);
  const reply = await fetch(`${url}/graphql`, { method: "POST", headers, body: JSON.stringify(body) });
  return (await reply.json()) as GraphReply<Data>;
}

/** Starts a throwaway Foyer on a free port of loopback, with an embedded database in a temporary folder. */
export async function startTestFoyer(options: TestFoyerOptions = {}): Promise<TestFoyer> {
  const { modules = [], env = {}, clock = new TestClock() } = options;
  const folder = await mkdtemp(join(tmpdir(), "foyer-"));
  const removeFolder = (): Promise<void> => rm(folder, { recursive: true, force: true });
  try {
    const defaults = { PORT: "0", FOYER_DATA_DIR: folder, FOYER_RATE_LIMITS: "off", FOYER_LOG_LEVEL: "error" };
    const config = readConfig({ ...defaults, ...env }, true, modules);
    const foyer = await startFoyer(config, { clock, log: createLogger(config.logLevel) });
    const graphql: TestFoyer["graphql"] = (query, variables, call = {}) => post(foyer.url, { query, variables }, call);
    return {
      url: foyer.url,
      demo: foyer.demo as DemoFile,
      clock,
      services: foyer.services,
      graphql,
      async data(query, variables, call) {
        const { data, errors } = await graphql(query, variables, call);
        if (errors) throw new Error(errors.map((error) => `${error.extensions?.code}: ${error.message}`).join("\n"));
        return data as never;
      },
      settle: () => settleJobs(foyer),
      runSchedule: (name) => foyer.jobs.runSchedule(name),
      stop: () => foyer.stop().finally(removeFolder),
    };
  } catch (error) {
    await removeFolder();
    throw error;
  }
}
