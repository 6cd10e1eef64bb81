import { z } from "zod";
import { type FailureKind, snakeCase } from "#kernel";
import { credentialsFrom, HTTP_STATUS } from "#kernel/http";
import type { Dialect } from "../contract";
import { presentProblems, problemsReply } from "../field-problems";
import { snakeKeys } from "../snake-keys";

const CODES: Readonly<Record<FailureKind, string>> = {
  invalid: "VALIDATION_ERROR",
  too_large: "VALIDATION_ERROR",
  unsupported: "VALIDATION_ERROR",
  unauthenticated: "UNAUTHORIZED",
  forbidden: "FORBIDDEN",
  not_found: "NOT_FOUND",
  conflict: "CONFLICT",
  gone: "EXPIRED",
  refused: "BUSINESS_RULE_ERROR",
  rate_limited: "RATE_LIMITED",
  internal: "SERVER_ERROR",
  unavailable: "SERVER_ERROR",
};

/** Codes that the check-in and sign-in routes give as they are. */
const OWN_CODES = ["ALREADY_CHECKED_IN", "INVALID_TICKET", "INVALID_QR", "TICKET_EXPIRED", "EMAIL_PROOF_REQUIRED"];

/** An app calls these with whatever token it last had, which has often just expired. */
const TOKENLESS = ["/api/v1/auth/google", "/api/v1/auth/refresh"];

export const communityDialect: Dialect = {
  credentials: ({ headers }, route) =>
    TOKENLESS.includes(route.path) ? { token: null, tenantId: null } : credentialsFrom(headers),

  normalise: snakeKeys,

  fieldPath(path, { fieldNames = {} }) {
    const [first = "", ...rest] = path
      .filter((part) => !["input", "filter", "near"].includes(String(part)))
      .map(String);
    return [
      fieldNames[first] ?? (first === "idempotencyKey" ? "Idempotency-Key header" : snakeCase(first)),
      ...rest.map(snakeCase),
    ];
  },

  failure({ kind, code, message, facts }) {
    const fields = presentProblems(facts.fields);
    const details = Object.fromEntries(
      Object.entries(facts.details ?? {}).map(([key, value]) => [snakeCase(key), value]),
    );
    return {
      status: kind === "refused" ? 400 : HTTP_STATUS[kind],
      body: {
        error: {
          code: OWN_CODES.includes(code) ? code : CODES[kind],
          message,
          details: { ...details, reason: code, fields },
        },
      },
    };
  },

  failures: [404, 409],

  failureSchema: z
    .object({
      error: z.object({
        code: z.string(),
        message: z.string(),
        details: z.looseObject({
          reason: z.string().describe("A finer code, such as INVENTORY_UNAVAILABLE. It is the one that GraphQL gives."),
          fields: problemsReply,
        }),
      }),
    })
    .meta({ id: "CommunityError" }),
};
