import { Failure, type Services, StartupError, systemClock } from "#kernel";
import { Closers } from "../closers";
import type { Config } from "../config";
import { urlOf } from "../listener";
import { createLogger } from "../logger";
import { openServices, type Wiring } from "../open-services";

/** For a short command: opens and migrates the database, beside a running server if there is one, and closes it after. */
export async function withServices<Result>(
  config: Config,
  work: (services: Services, closers: Closers) => Promise<Result>,
  wiring: Wiring = { clock: systemClock, log: createLogger(config.logLevel) },
): Promise<Result> {
  const closers = new Closers();
  try {
    const publicUrl = config.publicUrl ?? urlOf(config.host, config.port);
    const { services } = await openServices({ ...wiring, config, closers, publicUrl, purpose: "command" });
    return await work(services, closers);
  } catch (cause) {
    throw cause instanceof Failure ? new StartupError(cause.message) : cause;
  } finally {
    await closers.closeAll();
  }
}
