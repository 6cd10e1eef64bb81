import type { FastifyReply } from "fastify";
import type { Services } from "../context/context";
import { maskError } from "../database/mask-error";
import { Failure, type FailureKind } from "../values/errors";

export const HTTP_STATUS: Readonly<Record<FailureKind, number>> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  gone: 410,
  too_large: 413,
  unsupported: 415,
  refused: 422,
  rate_limited: 429,
  internal: 500,
  unavailable: 503,
};

export function bodyTooLarge(limit: number): Failure {
  return new Failure("too_large", "PAYLOAD_TOO_LARGE", `The body is over the limit of ${limit} bytes`);
}

/** As `maskError`, but it also knows the errors that Fastify raises before a handler runs. */
export function httpFailure(error: unknown, { log }: Services, requestId: string): Failure {
  const { statusCode = 500, message } = Object(error) as { statusCode?: number; message: string };
  if (statusCode === 415)
    return new Failure("unsupported", "UNSUPPORTED_MEDIA_TYPE", "The Content-Type header cannot be read");
  if (statusCode < 500) return new Failure("invalid", "BAD_REQUEST", message);
  return maskError(error, log, requestId);
}

/** Sets the headers that HTTP itself asks of a failure, in any dialect. */
export function failureHeaders(reply: FastifyReply, { kind, facts }: Failure): FastifyReply {
  if (facts.retryAfterSeconds) reply.header("retry-after", facts.retryAfterSeconds);
  if (kind === "unauthenticated" && !reply.hasHeader("www-authenticate")) reply.header("www-authenticate", "Bearer");
  return reply;
}
