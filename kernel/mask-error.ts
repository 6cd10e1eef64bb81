import type { Logger } from "pino";
import { Failure, unavailable } from "./errors";

const LOST_DATABASE_CODES = /^(ECONNREFUSED|ECONNRESET|EPIPE|08...|57P0[123]|53300)$/;
const LOST_DATABASE_MESSAGES =
  /^(Connection terminated|timeout exceeded when trying to connect|Client has encountered a connection error)/;

/** Turns anything thrown into what the caller may see. The cause of an unexpected error goes to the log only. */
export function maskError(error: unknown, log: Logger, requestId: string): Failure {
  if (error instanceof Failure) return error;
  log.error({ err: error, requestId }, "unexpected error");
  const { code = "", message = "" } = Object(error) as { code?: string; message?: string };
  if (LOST_DATABASE_CODES.test(code) || LOST_DATABASE_MESSAGES.test(message)) {
    return unavailable("SERVICE_UNAVAILABLE", "The database is not answering; try again shortly");
  }
  return new Failure("internal", "INTERNAL_SERVER_ERROR", "Internal server error", { details: { requestId } });
}
