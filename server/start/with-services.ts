import { Failure, type Services, StartupError, systemClock } from "#kernel";
import { urlOf } from "../http/listener";
import { createLogger } from "../observability/logger";
import type { Config } from "../settings/config";
import { withClosers } from "./closers";
import { openServices, type Wiring } from "./open-services";

/** For a short command: opens and migrates the database, beside a running server if there is one, and closes it after. */
export function withServices<Result>(
  config: Config,
  work: (services: Services) => Promise<Result>,
  wiring: Wiring = { clock: systemClock, log: createLogger(config.logLevel) },
): Promise<Result> {
  const publicUrl = config.publicUrl ?? urlOf(config.host, config.port);
  return withClosers(async (closers) => {
    const { services } = await openServices({ ...wiring, config, closers, publicUrl, purpose: "command" });
    return work(services);
  }).catch((cause) => {
    throw cause instanceof Failure ? new StartupError(cause.message) : cause;
  });
}
