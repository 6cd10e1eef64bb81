import type { Logger } from "pino";
import { Failure, unavailable } from "../values/errors";
import { isLockTimeout } from "./lock-waits";
import { unavailableFor } from "./unavailable";

/** Turns anything thrown into what the caller may see. The cause of an unexpected error goes to the log only. */
export function maskError(error: unknown, log: Logger, requestId: string): Failure {
  if (error instanceof Failure) return error;
  if (isLockTimeout(error)) log.warn({ err: error, requestId }, "gave up waiting for a lock");
  else log.error({ err: error, requestId }, "unexpected error");
  if (["ENOSPC", "EDQUOT"].includes(Object(error).code))
    return unavailable("STORAGE_UNAVAILABLE", "The server's disk is full; try again later");
  return (
    unavailableFor(error) ??
    new Failure("internal", "INTERNAL_SERVER_ERROR", "Internal server error", { details: { requestId } })
  );
}
