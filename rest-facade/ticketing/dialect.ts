import type { FastifyRequest } from "fastify";
import { z } from "zod";
import { type Failure, type FieldProblem, invalid, snakeCase } from "#kernel";
import { credentialsFrom, HTTP_STATUS } from "#kernel/http";
import type { Dialect } from "../contract";

/** The graph's codes, where the contract has its own. */
const CODES: Readonly<Record<string, string>> = {
  UNAUTHENTICATED: "AUTH_INVALID_TOKEN",
  FORBIDDEN: "AUTH_FORBIDDEN",
  BAD_USER_INPUT: "VALIDATION_ERROR",
  MALFORMED_BODY: "VALIDATION_ERROR",
  IDEMPOTENCY_KEY_REUSED: "CONFLICT",
  INTERNAL_SERVER_ERROR: "INTERNAL_ERROR",
};

/** The graph's argument names, where snake_case alone does not give the contract's. */
const FIELDS: Readonly<Record<string, string>> = {
  price: "price_cents",
  amount: "amount_cents",
  serviceFeeFixed: "service_fee_fixed_cents",
  currency: "currency_code",
  reason: "reason_code",
  lineIds: "ticket_ids",
  provider: "gateway",
  search: "q",
  first: "limit",
  after: "cursor",
  idempotencyKey: "Idempotency-Key header",
};

function snakeKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(snakeKeys);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [snakeCase(key), snakeKeys(inner)]));
}

type Path = FieldProblem["path"];

/** A path in the spelling of the keys that were sent. An item that was sent without its list is named without it. */
function asSent([part, ...rest]: Path, sent: unknown): Path {
  if (part === undefined) return [];
  const key = Object.keys(Object(sent)).findLast((given) => snakeCase(given) === String(part));
  if (Object(sent)[key ?? part] == null && String(rest[0]) === "0" && rest.length > 1)
    return asSent(rest.slice(1), sent);
  return [key ?? part, ...asSent(rest, Object(sent)[key ?? part])];
}

function whatWasSent({ body, query }: FastifyRequest): object {
  try {
    return { ...Object(query), ...JSON.parse(new TextDecoder().decode(body as Buffer)) };
  } catch {
    return Object(query);
  }
}

function respelt(failure: Failure, request: FastifyRequest): Pick<Failure, "message" | "facts"> {
  if (!failure.facts.fields) return failure;
  const sent = whatWasSent(request);
  return invalid(failure.facts.fields.map(({ path, message }) => ({ path: asSent(path, sent), message })));
}

interface Named {
  readonly tenant_id?: unknown;
}

export const ticketingDialect: Dialect = {
  credentials({ headers, params, query }, route) {
    const { token, email = "" } = query as { token?: unknown; email?: unknown };
    if (route.query?.shape.token && token) return { token: String(token), linkEmail: String(email), tenantId: null };
    const credentials = credentialsFrom(headers);
    // A provider cannot add headers to its webhook, so there the tenant may be in the query.
    const named = (params as Named).tenant_id ?? (route.signedBy && (query as Named).tenant_id);
    return named ? { ...credentials, tenantId: String(named).toLowerCase() } : credentials;
  },

  normalise: snakeKeys,

  fieldPath: (path) =>
    path.filter((part) => part !== "input" && part !== "filter").map((part) => FIELDS[part] ?? snakeCase(String(part))),

  failure(failure, request) {
    const { kind, code } = failure;
    const { message, facts } = respelt(failure, request);
    const fields = facts.fields?.map((problem) => ({ field: problem.path.join("."), message: problem.message }));
    const details = snakeKeys({ ...failure.facts.details, fields });
    return { status: HTTP_STATUS[kind], body: { code: CODES[code] ?? code, message, details, trace_id: request.id } };
  },

  failureSchema: z
    .object({
      code: z.string(),
      message: z.string(),
      details: z.looseObject({ fields: z.array(z.object({ field: z.string(), message: z.string() })).optional() }),
      trace_id: z.string().describe("The request's id, as in `X-Request-Id` and the server's log."),
    })
    .meta({ id: "TicketingError" }),
};
