import type { Logger } from "pino";
import { type Clock, type Module, type Services, systemClock } from "#kernel";
import type { DemoFile } from "./demo/demo-file";
import { createLogger } from "./observability/logger";
import type { Part } from "./start/part";

export interface FoyerOptions {
  /** An app's own, which run beside the built-in ones. */
  readonly modules?: readonly Module[];
  /** The settings, as in docs/configuration.md. By default, the process's environment. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Seeds two sandbox tenants once. Beside a live tenant, that needs `"force"`. */
  readonly demo?: boolean | "force";
  /** By default this process does everything. */
  readonly part?: Part;
  readonly log?: Logger;
  readonly clock?: Clock;
}

export interface Foyer {
  readonly url: string;
  /** What demo.json holds. Null without the demo. */
  readonly demo: DemoFile | null;
  /** For work outside any request, with `Context.background`. */
  readonly services: Services;
  /** Settles once Foyer has stopped: with the cause if it had to stop by itself, as when its secret is replaced. */
  readonly stopped: Promise<Error | null>;
  /** Finishes the requests and jobs in flight, then closes everything, the embedded database included. */
  stop(): Promise<void>;
}

/** Starts Foyer, and resolves when it is ready. A bad setting or module rejects with a one-line StartupError. */
export async function createFoyer(options: FoyerOptions = {}): Promise<Foyer> {
  const { modules = [], env = process.env, demo = false, part = { is: "all" }, clock = systemClock } = options;
  // Loaded on demand, so that a file which only declares a module does not load the whole product.
  const { readConfig } = await import("./settings/config.js");
  const { unknownSettings } = await import("./settings/unknown-settings.js");
  const config = { ...readConfig(env, demo !== false, modules), forceDemo: demo === "force" };
  const log = options.log ?? createLogger(config.logLevel);
  for (const warning of unknownSettings(env, modules)) log.warn(warning);
  const running = await (await import("./start/start-foyer.js")).startFoyer(config, { clock, log }, part);

  let report: (cause: Error | null) => void;
  const stopped = new Promise<Error | null>((resolve) => {
    report = resolve;
  });
  let stopping: Promise<void> | undefined;
  const stop = (cause: Error | null): Promise<void> => {
    stopping ??= running.stop().finally(() => report(cause));
    return stopping;
  };
  running.secretWatch.lost.then(stop).catch((err) => log.error({ err }, "could not stop cleanly"));
  if (part.is === "all" || part.is === "worker")
    await running.jobs.startSchedules().catch((error) => stop(error).then(() => Promise.reject(error)));
  return { url: running.url, demo: running.demo, services: running.services, stopped, stop: () => stop(null) };
}
