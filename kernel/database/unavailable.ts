// The database errors that are no fault of the request or of Foyer, and that a later try may not meet.
import { Failure, unavailable } from "../values/errors";
import { isLockTimeout, longWaitOf } from "./lock-waits";

const LOST_CODES =
  /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|08...|25P0[34]|57P0[1235]|53[23]00)$/;
const LOST_MESSAGES =
  /^(Connection terminated|timeout exceeded when trying to connect|Client has encountered a connection error)/;

/** Many hosts make a database read-only shortly before its disk is full. */
const WRITE_REFUSALS: ReadonlyMap<unknown, string> = new Map([
  ["53100", "the database's disk is full"],
  ["25006", "the database is read-only"],
]);

export function isLostDatabase(error: unknown): boolean {
  const { code = "", message = "" } = Object(error) as { code?: string; message?: string };
  return LOST_CODES.test(code) || LOST_MESSAGES.test(message);
}

export function isStatementTimeout(error: unknown): boolean {
  return Object(error).code === "57014";
}

/** Why the database takes no writes, if that is what the error says. */
export function writeRefusalIn(error: unknown): string | undefined {
  return WRITE_REFUSALS.get(Object(error).code);
}

export function databaseUnavailable(): Failure {
  return unavailable("SERVICE_UNAVAILABLE", "The database is not answering; try again shortly");
}

/** What the caller is told of such an error. Null for any other. */
export function unavailableFor(error: unknown): Failure | null {
  if (isLockTimeout(error)) {
    const awaited = longWaitOf(error)?.awaited ?? "another change to the same things";
    return unavailable("LOCK_TIMEOUT", `Gave up waiting for ${awaited}; try again shortly`);
  }
  const refusal = writeRefusalIn(error);
  if (refusal) return unavailable("SERVICE_UNAVAILABLE", `Changes cannot be saved, as ${refusal}; try again later`);
  if (isStatementTimeout(error))
    return unavailable("SERVICE_UNAVAILABLE", "The database stopped the work at its time limit; try again shortly");
  return isLostDatabase(error) ? databaseUnavailable() : null;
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
