import { z } from "zod";
import { credentialsFrom, HTTP_STATUS } from "#kernel/http";
import type { Dialect } from "../contract";
import { namingFields, presentProblems, problemsReply } from "../field-problems";
import { snakeKeys } from "../snake-keys";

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

  fieldPath: namingFields(FIELDS),

  failure({ kind, code, message, facts }, request) {
    const fields = presentProblems(facts.fields);
    const details = snakeKeys({ ...facts.details, fields });
    return { status: HTTP_STATUS[kind], body: { code: CODES[code] ?? code, message, details, trace_id: request.id } };
  },

  failureSchema: z
    .object({
      code: z.string(),
      message: z.string(),
      details: z.looseObject({ fields: problemsReply }),
      trace_id: z.string().describe("The request's id, as in `X-Request-Id` and the server's log."),
    })
    .meta({ id: "TicketingError" }),
};
