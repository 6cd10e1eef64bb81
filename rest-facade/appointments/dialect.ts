import { STATUS_CODES } from "node:http";
import { z } from "zod";
import type { FailureKind } from "#kernel";
import { credentialsFrom, HTTP_STATUS } from "#kernel/http";
import type { Dialect } from "../contract";
import { namingFields, problemsReply } from "../field-problems";
import { appointmentRequests } from "./settings";

const VERSION = "1.0.0";

export const TENANT = "/api/v1/tenants/{id}";

/** The contract has one code for each status. The graph's own, finer code goes in `reason`. */
const CODES: Readonly<Partial<Record<FailureKind, string>>> = {
  invalid: "VALIDATION_ERROR",
  unauthenticated: "UNAUTHORIZED",
  forbidden: "FORBIDDEN",
  not_found: "NOT_FOUND",
  conflict: "CONFLICT",
  rate_limited: "RATE_LIMITED",
  internal: "INTERNAL_ERROR",
};

/** The graph's argument names, where snake_case alone does not give the contract's. */
const FIELDS: Readonly<Record<string, string>> = {
  price: "price_cents",
  amount: "amount_cents",
  currency: "currency_code",
  active: "is_active",
  startsAt: "start_at",
  endsAt: "end_at",
  from: "start_date",
  to: "end_date",
  startsFrom: "start_date",
  startsUntil: "end_date",
  attendees: "attendee_count",
  clientReference: "client_generated_id",
  cardToken: "payment_method_id",
  appointmentId: "booking_id",
  statuses: "status",
};

const nameFields = namingFields(FIELDS);

/** Lists of key and value in the graph, and objects here, so a place in the list would mean nothing to the caller. */
const OBJECTS: readonly (string | number)[] = ["customSettings", "preferences"];

export const appointmentsDialect: Dialect = {
  keyField: "idempotency_key",

  credentials({ headers, params }, route) {
    const credentials = credentialsFrom(headers);
    return route.path === TENANT
      ? { ...credentials, tenantId: (params as { id: string }).id.toLowerCase() }
      : credentials;
  },

  async countRequest(caller, { reply }) {
    reply.header("api-version", VERSION);
    await caller.limiter.consume(appointmentRequests.of(caller), caller.rateKey);
  },

  /** Many clients send a list in a query as `status[]=`. */
  normalise: (input) =>
    typeof input === "object" && input !== null && !Array.isArray(input)
      ? Object.fromEntries(Object.entries(input).map(([key, value]) => [key.replace(/\[\]$/, ""), value]))
      : input,

  fieldPath(path, route) {
    const object = path.findIndex((part) => OBJECTS.includes(part));
    return nameFields(object < 0 ? path : path.slice(0, object + 1), route);
  },

  envelope: {
    wrap: (data) => ({ data, meta: { version: VERSION } }),
    schema: (data) => z.object({ data, meta: z.object({ version: z.string() }) }),
  },

  failure({ kind: givenKind, code, message, facts }, request) {
    const kind = givenKind === "refused" || givenKind === "gone" ? "conflict" : givenKind;
    const status = HTTP_STATUS[kind];
    const errorCode = CODES[kind] ?? code;
    const problems = facts.fields ?? (kind === "invalid" ? [{ path: [], message }] : undefined);
    const body = {
      type: `urn:foyer:error:${errorCode.toLowerCase()}`,
      title: STATUS_CODES[status],
      status,
      detail: message,
      instance: request.url.split("?")[0],
      error_code: errorCode,
      reason: code,
      validation_errors: problems?.map((problem) => ({
        field: problem.path.join(".") || "request",
        message: problem.message,
      })),
      suggested_alternatives: facts.details?.alternatives,
    };
    return { status, body };
  },

  failureType: "application/problem+json",
  failures: [403, 404],

  failureSchema: z
    .object({
      type: z.string(),
      title: z.string(),
      status: z.int(),
      detail: z.string(),
      instance: z.string(),
      error_code: z.string(),
      reason: z.string().describe("The finer code that GraphQL gives, such as INVENTORY_UNAVAILABLE."),
      validation_errors: problemsReply,
      suggested_alternatives: z
        .array(z.string())
        .optional()
        .describe("Free subdomains, when the one asked for is not."),
    })
    .meta({ id: "AppointmentsProblem" }),
};
