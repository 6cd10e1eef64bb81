import { z } from "zod";
import { HTTP_STATUS } from "#kernel/http";
import type { Dialect } from "../contract";
import { namingFields, presentProblems, problemsReply } from "../field-problems";
import { dateTime } from "../shapes";
import { isAdminRoute, narrowToAdminRole } from "./admin-role";
import { isUnchanged } from "./revalidation";

/** The graph's codes, where the contract has its own. */
const CODES: Readonly<Record<string, string>> = {
  BAD_USER_INPUT: "VALIDATION_ERROR",
  MALFORMED_BODY: "VALIDATION_ERROR",
  INTERNAL_SERVER_ERROR: "INTERNAL_ERROR",
};

const FIELDS: Readonly<Record<string, string>> = {
  search: "q",
  first: "limit",
  skip: "page",
  tourIds: "itemIds",
  idempotencyKey: "x-idempotency-key",
};

const meta = z.object({ requestId: z.string(), timestamp: dateTime });

/** A route presents `data`, and a list its `meta.pagination` too. The envelope completes `meta`. */
export const toursDialect: Dialect = {
  admitted: narrowToAdminRole,

  keyHeader: "x-idempotency-key",

  fieldPath: namingFields(FIELDS, (name) => name),

  envelope: {
    // As text, so that the data is written once for both the reply and its tag.
    wrap(body, caller, exchange) {
      const { data, meta: own } = body as { data: unknown; meta?: object };
      const text = JSON.stringify(data);
      if (isUnchanged(text + JSON.stringify(own), exchange)) return void exchange.reply.code(304);
      const meta = { requestId: caller.requestId, timestamp: caller.now().toISOString(), ...own };
      exchange.reply.type("application/json; charset=utf-8");
      return `{"data":${text},"meta":${JSON.stringify(meta)}}`;
    },
    schema(reply) {
      const { data, meta: own } = (reply as z.ZodObject).shape;
      return z.object({ data, meta: meta.extend(own?.shape ?? {}) });
    },
  },

  failure({ kind, code, message, facts }, request, route) {
    const fields = presentProblems(facts.fields);
    // To a channel, a token that lacks the role or scope is one more wrong token.
    const isWrongToken = kind === "forbidden" && route?.signedBy !== undefined;
    return {
      status: isWrongToken ? 401 : HTTP_STATUS[kind],
      body: {
        error: {
          code: isWrongToken ? "UNAUTHENTICATED" : (CODES[code] ?? code),
          message,
          details: { ...facts.details, fields },
          requestId: request.id,
        },
      },
    };
  },

  failures: [403, 404],

  failureSchema: z
    .object({
      error: z.object({
        code: z.string(),
        message: z.string(),
        details: z.looseObject({ fields: problemsReply }),
        requestId: z.string(),
      }),
    })
    .meta({ id: "ToursError" }),

  requiredHeadersOf: (route) =>
    isAdminRoute(route)
      ? [
          {
            name: "x-admin-role",
            description: "ADMIN, MANAGER or STAFF. It can only narrow the token's own role.",
            example: "ADMIN",
          },
        ]
      : [],
};
