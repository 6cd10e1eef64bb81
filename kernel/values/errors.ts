import { GraphQLError } from "graphql";

/** What sort of thing went wrong. Each REST dialect maps these to its own statuses. */
export type FailureKind =
  | "invalid"
  | "unauthenticated"
  | "forbidden"
  | "not_found"
  | "conflict"
  | "gone"
  | "too_large"
  | "unsupported"
  | "refused"
  | "rate_limited"
  | "internal"
  | "unavailable";

export interface FieldProblem {
  readonly path: readonly (string | number)[];
  readonly message: string;
}

export type Details = Readonly<Record<string, unknown>>;

export interface FailureFacts {
  readonly details?: Details;
  readonly fields?: readonly FieldProblem[];
  readonly retryAfterSeconds?: number;
}

/** An error meant for the caller. Anything else that is thrown is logged and masked. */
export class Failure extends Error {
  constructor(
    readonly kind: FailureKind,
    readonly code: string,
    message: string,
    readonly facts: FailureFacts = {},
  ) {
    // A refusal is an answer and not a fault, and a stack is most of what it would cost.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
  }

  toGraphQLError(path?: readonly (string | number)[]): GraphQLError {
    return new GraphQLError(this.message, { path, extensions: { code: this.code, kind: this.kind, ...this.facts } });
  }

  /** The inverse of `toGraphQLError`. */
  static fromGraphQLError({ message, extensions }: Pick<GraphQLError, "message" | "extensions">): Failure {
    const { code, kind, ...facts } = extensions;
    return new Failure((kind as FailureKind | undefined) ?? "internal", String(code), message, facts);
  }
}

/** A problem that stops a command before it can work. Its message is the one line the operator sees. */
export class StartupError extends Error {
  override readonly name = "StartupError";
}

const MOST_FIELD_PROBLEMS = 20;

export function invalid(problems: readonly FieldProblem[]): Failure {
  const fields = problems.slice(0, MOST_FIELD_PROBLEMS);
  const sentences = fields.map(({ path, message }) => (path.length > 0 ? `${path.join(".")}: ${message}` : message));
  return new Failure("invalid", "BAD_USER_INPUT", sentences.join("; "), { fields });
}

/** `path` is dotted, as in `input.rooms.0.adults`. */
export function invalidField(path: string, message: string): Failure {
  return invalid([{ path: path.split("."), message }]);
}

/** The same failure, for a caller who knows its fields by other paths. */
export function withFieldsRenamed(
  failure: Failure,
  rename: (path: FieldProblem["path"]) => FieldProblem["path"],
): Failure {
  if (!failure.facts.fields) return failure;
  const { message, facts } = invalid(
    failure.facts.fields.map(({ path, message }) => ({ path: rename(path), message })),
  );
  return new Failure(failure.kind, failure.code, message, { ...failure.facts, ...facts });
}

export function unauthenticated(message: string): Failure {
  return new Failure("unauthenticated", "UNAUTHENTICATED", message);
}

export function forbidden(message: string): Failure {
  return new Failure("forbidden", "FORBIDDEN", message);
}

export function notFound(what: string): Failure {
  return new Failure("not_found", "NOT_FOUND", `${what} not found`);
}

export function conflict(code: string, message: string, details?: Details): Failure {
  return new Failure("conflict", code, message, { details });
}

export function gone(code: string, message: string, details?: Details): Failure {
  return new Failure("gone", code, message, { details });
}

/** The request is well formed, but a business rule says no. */
export function refused(code: string, message: string, details?: Details): Failure {
  return new Failure("refused", code, message, { details });
}

export function rateLimited(message: string, waitMilliseconds: number): Failure {
  const retryAfterSeconds = Math.max(1, Math.ceil(waitMilliseconds / 1000));
  return new Failure("rate_limited", "RATE_LIMITED", message, { retryAfterSeconds });
}

export function unavailable(code: string, message: string): Failure {
  return new Failure("unavailable", code, message, { retryAfterSeconds: 5 });
}
