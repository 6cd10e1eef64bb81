import { Failure, unavailable } from "../errors";

const CODES = /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|08...|57P0[123]|53300)$/;
const MESSAGES =
  /^(Connection terminated|timeout exceeded when trying to connect|Client has encountered a connection error)/;

export function isLostDatabase(error: unknown): boolean {
  const { code = "", message = "" } = Object(error) as { code?: string; message?: string };
  return CODES.test(code) || MESSAGES.test(message);
}

export function databaseUnavailable(): Failure {
  return unavailable("SERVICE_UNAVAILABLE", "The database is not answering; try again shortly");
}

/** The connection was lost after the commit was sent, so the database may have carried it out, or may yet. */
export function commitUnknown(): Failure {
  const { kind, code, facts } = databaseUnavailable();
  const message =
    "The database stopped answering, so the change may or may not have been saved; repeat the request with the same idempotency key";
  return new Failure(kind, code, message, { ...facts, details: { outcome: "unknown" } });
}

export function isCommitUnknown(error: unknown): boolean {
  return error instanceof Failure && error.facts.details?.outcome === "unknown";
}
