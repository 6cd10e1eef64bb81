import type { Logger } from "pino";
import { databaseUnavailable, isLostDatabase } from "./database/lost-database";
import { Failure } from "./errors";

/** Turns anything thrown into what the caller may see. The cause of an unexpected error goes to the log only. */
export function maskError(error: unknown, log: Logger, requestId: string): Failure {
  if (error instanceof Failure) return error;
  log.error({ err: error, requestId }, "unexpected error");
  if (isLostDatabase(error)) return databaseUnavailable();
  return new Failure("internal", "INTERNAL_SERVER_ERROR", "Internal server error", { details: { requestId } });
}
